package fleet

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/hevsim/hevsim/cmd/internal/label/formula"
	"github.com/hevsim/hevsim/vehicle"
)

// bases holds the built-in car for each architecture, from a model year on. Later rows win.
var bases = []struct {
	architecture string
	from         int
	name         string
}{
	{"power-split", 0, "prius-2010-calibrated"},
	{"power-split", 2016, "camry-hybrid-2022"},
	{"parallel", 0, "ioniq-2022"},
	{"series-parallel", 0, "accord-hybrid-2014"},
	{"series", 0, "i3-rex-2014"},
	{"conventional", 0, "camry-2022"},
}

func architectures() (names []string) {
	for _, b := range bases {
		names = append(names, b.architecture)
	}
	return slices.Compact(names)
}

// Base returns the name or the file of the car on which c is built.
func (c *Car) Base() string {
	for _, b := range slices.Backward(bases) {
		if c.base == "" && b.architecture == c.Architecture && b.from <= c.Year {
			return b.name
		}
	}
	return c.base
}

const (
	kgPerLb = 0.45359237
	kWPerHp = 0.745699872
)

// keys returns what makes c of its base, as --set takes it. EPA lists no size of motor or battery.
// Unless the list gives them, they follow the test weight, and a plug-in's battery follows its label.
func (c *Car) keys(base *vehicle.Vehicle) []string {
	var keys []string
	set := func(key string, x float64) { keys = append(keys, fmt.Sprintf("car.%s=%.6g", key, x)) }
	f, spec := c.figures, base.Spec()
	set("chassis.mass_lb", f["test_weight_lb"])
	set("chassis.road_load_a_lbf", f["target_A_lbf"])
	set("chassis.road_load_b_lbf_per_mph", f["target_B_lbf_mph"])
	set("chassis.road_load_c_lbf_per_mph2", f["target_C_lbf_mph2"])
	set("engine.power_kW", f["rated_hp"]*kWPerHp)

	own, heavier := base.Reading().Ratings, f["test_weight_lb"]*kgPerLb/spec.Chassis.Mass
	if motor := own["motor.power_kW"]; motor > 0 {
		set("motor.power_kW", cmp.Or(f["motor_kW"], heavier*motor))
	}
	if battery := own["battery.energy_kWh"]; battery > 0 {
		set("battery.energy_kWh", cmp.Or(f["battery_kWh"], c.labelledBattery(), heavier*battery))
	}
	return keys
}

// labelledBattery returns the kWh of a plug-in's battery from its label, or else zero. They are about
// those from the wall, since the charger's loss makes up for the part of the battery that is never used.
func (c *Car) labelledBattery() float64 {
	mpge := c.figures["label_cd_combined_mpge"]
	if mpge == 0 {
		return 0
	}
	return c.figures["label_cd_range_mi"] / mpge / formula.GallonsEquivalent(1000)
}
