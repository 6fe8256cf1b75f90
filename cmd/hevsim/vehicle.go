package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/hevsim/hevsim/cmd/internal/outfile"
	"github.com/hevsim/hevsim/cmd/internal/report"
	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/plots"
	"github.com/hevsim/hevsim/vehicle"
)

func newVehicleCommand() *cobra.Command {
	var (
		out     string
		formats []string
	)
	cmd := &cobra.Command{
		Use:   "vehicle [NAME|FILE]",
		Short: "List the vehicles, print one whole, or plot its maps",
		Long: `Without an argument, list the built-in vehicles. With a name, print that
vehicle as a TOML file, with the sources of its figures. With a file, check it,
say how its maps were read and filled, and print the whole car, with its bases,
scales and maps worked in.

With --out, also plot the maps of the engine, the motor and the generator, with
the points that were measured.`,
		Example: `  hevsim vehicle prius-2010 > mycar.toml
  hevsim vehicle mycar.toml --out maps > whole.toml
  hevsim run --vehicle mycar.toml`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: cobra.FixedCompletions(vehicle.Names(), cobra.ShellCompDirectiveDefault),
		RunE: func(cmd *cobra.Command, args []string) error {
			wantsPlots := cmd.Flag("out").Changed
			switch {
			case cmd.Flag("plot-formats").Changed && !wantsPlots:
				return fault.At("--plot-formats", "", "plots need a folder; add --out DIR")
			case len(args) == 0 && wantsPlots:
				return fault.At("--out", "", "name the vehicle whose maps to plot")
			case len(args) == 0:
				return listVehicles(cmd.OutOrStdout())
			}
			v, err := vehicle.Load(args[0])
			if err != nil {
				return err
			}
			reading := v.Reading()
			for _, note := range reading.Notes {
				notef(cmd, "note: %s", note)
			}
			printWarnings(cmd, reading.Warnings)
			if wantsPlots {
				if err := plotMaps(cmd, v, out, formats); err != nil {
					return err
				}
			}
			_, err = cmd.OutOrStdout().Write(v.TOML())
			return err
		},
	}
	cmd.Flags().StringVar(&out, "out", "", "plot the vehicle's maps into `DIR`")
	completeFlag(cmd, "out", nil, cobra.ShellCompDirectiveFilterDirs)
	addPlotFormatsFlag(cmd, &formats)
	addEncodingFlag(cmd, new(string))
	return cmd
}

func plotMaps(cmd *cobra.Command, v *vehicle.Vehicle, out string, formatNames []string) error {
	formats, err := matchPlotFormats(formatNames)
	if err != nil {
		return err
	}
	if out == "" {
		return fault.At("--out", "", "the folder's name is empty")
	}
	dir, err := outfile.Open(out)
	if err != nil {
		return err
	}
	if err := report.SaveFigures(dir, plots.Maps(v), formats...); err != nil {
		return err
	}
	notef(cmd, "the maps are plotted in %s", out)
	return nil
}

func listVehicles(w io.Writer) error {
	rows := [][]string{{"Vehicle", "Mass (kg)", "Engine (kW)", "Battery (Ah)", "SOC window"}}
	for _, name := range vehicle.Names() {
		v, err := vehicle.Builtin(name)
		if err != nil {
			return err
		}
		spec, line := v.Spec(), v.EfficientLine()
		rows = append(rows, []string{
			name, fmt.Sprintf("%.0f", spec.Chassis.Mass), fmt.Sprintf("%.0f", line[len(line)-1].Power()/1000),
			fmt.Sprintf("%.1f", spec.Battery.Capacity), fmt.Sprintf("%.2f to %.2f", spec.Battery.SOCMin, spec.Battery.SOCMax),
		})
	}
	return printTable(w, rows, 1)
}
