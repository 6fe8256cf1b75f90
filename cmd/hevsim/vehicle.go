package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/hevsim/hevsim/vehicle"
)

func newVehicleCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "vehicle [NAME|FILE]",
		Short: "List the vehicles, or print one to edit",
		Long: `Without an argument, list the built-in vehicles. With a name, print that
vehicle as a TOML file, with the sources of its figures. With a file, check it
and print it as it was read.`,
		Example: `  hevsim vehicle prius-2010 > mycar.toml
  hevsim run --vehicle mycar.toml`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: cobra.FixedCompletions(vehicle.Names(), cobra.ShellCompDirectiveDefault),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return listVehicles(cmd.OutOrStdout())
			}
			v, err := vehicle.Load(args[0])
			if err != nil {
				return err
			}
			_, err = cmd.OutOrStdout().Write(v.TOML())
			return err
		},
	}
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
