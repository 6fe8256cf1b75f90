package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/hevsim/hevsim/cmd/internal/outfile"
	"github.com/hevsim/hevsim/cmd/internal/report"
	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/plots"
	"github.com/hevsim/hevsim/vehicle"
)

func newVehicleCommand() *cobra.Command {
	var (
		out     string
		formats []string
		asJSON  bool
	)
	cmd := &cobra.Command{
		Use:   "vehicle [NAME|FILE]",
		Short: "List the vehicles, print one whole, or plot its maps",
		Long: `Without an argument, list the built-in vehicles. With a name, print that
vehicle as a TOML file, with the sources of its figures. With a file, check it,
say how its maps were read and filled, and print the whole car, with its bases,
scales and maps worked in. A comment at its top gives the car's performance.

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
				return listVehicles(cmd.OutOrStdout(), asJSON)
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
			if asJSON {
				return printJSON(cmd.OutOrStdout(), sheetOf(v))
			}
			return printVehicle(cmd.OutOrStdout(), v)
		},
	}
	cmd.Flags().StringVar(&out, "out", "", "plot the vehicle's maps into `DIR`")
	completeFlag(cmd, "out", nil, cobra.ShellCompDirectiveFilterDirs)
	addPlotFormatsFlag(cmd, &formats)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the ratings and the performance as JSON")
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

// A specSheet holds a car's ratings and its performance. Those of a part that it lacks are 0.
type specSheet struct {
	Name    string  `json:"name"`
	Mass    float64 `json:"mass_kg"`
	Engine  float64 `json:"engine_power_kW"`
	Motor   float64 `json:"motor_power_kW"`
	Battery float64 `json:"battery_energy_kWh"`
	results.Performance
}

func sheetOf(v *vehicle.Vehicle) specSheet {
	ratings := v.Reading().Ratings
	return specSheet{
		v.Name(), v.Spec().Chassis.Mass,
		ratings["engine.power_kW"], ratings["motor.power_kW"], ratings["battery.energy_kWh"],
		results.PerformanceOf(v),
	}
}

func printVehicle(w io.Writer, v *vehicle.Vehicle) error {
	p := results.PerformanceOf(v)
	_, err := fmt.Fprintf(w, `# The performance of this car, as it was printed:
#   accel_0_100_s = %.2f
#   top_speed_km_h = %.1f, sustained without the battery
#   gradeability_pct = %.2f, likewise, at 90 km/h

%s`, *p.Acceleration, *p.TopSpeed, *p.Gradeability, v.TOML())
	return err
}

func listVehicles(w io.Writer, asJSON bool) error {
	rows := [][]string{{
		"Vehicle", "Mass (kg)", "Engine (kW)", "Battery (Ah)", "SOC window",
		"Motor (kW)", "Battery (kWh)", "0-100 km/h (s)", "Top speed (km/h)", "Grade (%)",
	}}
	var sheets []specSheet
	for _, name := range vehicle.Names() {
		v, err := vehicle.Builtin(name)
		if err != nil {
			return err
		}
		s, battery := sheetOf(v), v.Spec().Battery
		window := "-"
		if s.Battery > 0 {
			window = fmt.Sprintf("%.2f to %.2f", battery.SOCMin, battery.SOCMax)
		}
		sheets, rows = append(sheets, s), append(rows, []string{
			name, results.Fixed(s.Mass, 0), results.Fixed(s.Engine, 0), results.Fixed(battery.Capacity, 1), window,
			results.Fixed(s.Motor, 0), results.Fixed(s.Battery, 1),
			results.Fixed(*s.Acceleration, 1), results.Fixed(*s.TopSpeed, 0), results.Fixed(*s.Gradeability, 1),
		})
	}
	if asJSON {
		return printJSON(w, sheets)
	}
	return printTable(w, rows, 1)
}
