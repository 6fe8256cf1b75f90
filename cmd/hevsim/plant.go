package main

import (
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/hevsim/hevsim/cmd/internal/plant"
	"github.com/hevsim/hevsim/cmd/internal/replay"
	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/mpc"
)

// maxPreview is the longest horizon that hevsim's own MPC takes.
const maxPreview = 1000

type plantFlags struct {
	driveFlags
	preview int
}

func newPlantCommand() *cobra.Command {
	var f plantFlags
	cmd := &cobra.Command{
		Use:   "plant [SCENARIO.toml]",
		Short: "Let another program control the car, over standard input and output",
		Long: `Drive a vehicle over a cycle under the commands of another program, which starts
hevsim and exchanges one JSON object a line with it:

  out  {"done": false, "time_s": 0, "speed_m_s": 0, "soc": 0.6, "engine_on": false,
        "target_speed_m_s": 0, "grade": 0, "fuel_g": 0, ...}
  in   {"engine_speed_rad_s": 150, "engine_torque_Nm": 80}
  out  {"done": true, ..., "summary": {...}}     after the last step
  in   {"reset": true, "soc_start": 0.5}         at any time

Zeros stop the engine. A command may give speed_m_s in place of the target, and
a gear; without one the plant chooses. Each whole drive writes the results of
"hevsim run" into --out, over those of the last. Closing the input ends hevsim.`,
		Example: `  hevsim plant --cycle hwfet --no-plots --out mine
  hevsim compare --cycle hwfet --controllers wcg,dp,mine/trace.csv`,
		Args: cobra.MaximumNArgs(1),
		RunE: f.serve,
	}
	cmd.Flags().IntVar(&f.preview, "preview", 0, "show the target speed and grade of `N` steps after the coming one")
	f.addTo(cmd)
	// These are taken, so that run's command lines work, but the output is always the same JSON.
	cmd.Flags().String("controller", "", "")
	for _, name := range []string{"controller", "json", "details", "charge-balance"} {
		cmd.Flag(name).Hidden = true
	}
	return cmd
}

func (f *plantFlags) serve(cmd *cobra.Command, args []string) error {
	if f.preview < 0 || f.preview > maxPreview {
		return fault.At("--preview", "", "want 0 to %d steps, got %d", maxPreview, f.preview)
	}
	study, err := f.study(cmd, args)
	if err != nil {
		return err
	}
	run, err := study.Run()
	if err != nil {
		return err
	}
	if run.Balances() {
		return fault.At("", "charge_balance", "plant cannot search for a start; turn this off, and give each reset its soc_start")
	}
	if cmd.Flag("controller").Changed {
		notef(cmd, "note: --controller plays no part, since the commands come from standard input")
	}
	noteUnswept(cmd, study)
	folder, err := f.openFolder()
	if err != nil {
		return err
	}
	if err := folder.CheckRun(); err != nil {
		return err
	}

	// A client may drive thousands of times and never read standard error, which would then
	// fill up and block. So only the last drive's warnings are printed, at the end.
	var warnings []string
	defer func() { printWarnings(cmd, warnings) }()
	finish := func(result *mpc.Result, overruled replay.Departures) (results.Summary, error) {
		outcomes := results.Outcomes{{Run: run.DrivenBy(plant.ControllerName, result.Trip, overruled), Result: result}}
		summary := results.Summarize(result)
		if err := folder.SaveRun(outcomes[0], summary); err != nil {
			return summary, err
		}
		warnings = outcomes.Warnings()
		return summary, folder.SaveReport(outcomes.Page(study.Notes(), folder.Plots(result)))
	}
	signal.Ignore(syscall.SIGPIPE) // so that a client that stops reading is an error with a message
	session := plant.Session{Trip: run.Trip(), Preview: f.preview, Finish: finish}
	return session.Serve(cmd.Context(), cmd.InOrStdin(), cmd.OutOrStdout())
}
