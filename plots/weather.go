package plots

import (
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/plots/internal/chart"
)

func (rs runs) batteryTemperaturePanel() chart.Panel {
	return rs.panel(chart.Axis{Label: "Battery (°C)", MinSpan: 5}, atInstants,
		func(s mpc.Sample) float64 { return s.BatteryCelsius })
}

func (rs runs) cabinTemperaturePanel() chart.Panel {
	return rs.panel(chart.Axis{Label: "Cabin (°C)", MinSpan: 5}, atInstants,
		func(s mpc.Sample) float64 { return s.CabinCelsius })
}
