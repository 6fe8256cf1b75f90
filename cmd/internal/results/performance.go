package results

import "github.com/hevsim/hevsim/vehicle"

// Performance holds what the car can do at full power, whatever it drove. A stored sweep may lack these.
type Performance struct {
	Acceleration *float64 `json:"accel_0_100_s,omitempty"`
	TopSpeed     *float64 `json:"top_speed_km_h,omitempty"`
	Gradeability *float64 `json:"gradeability_pct,omitempty"`
}

// PerformanceOf returns a car's performance in the units of summary.json.
func PerformanceOf(v *vehicle.Vehicle) Performance {
	p := v.Performance()
	return Performance{new(p.Acceleration), new(3.6 * p.TopSpeed), new(100 * p.Gradeability)}
}
