package baseline

import (
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/internal/triptest"
	"github.com/hevsim/hevsim/vehicle"
)

func causal() []mpc.Controller {
	return []mpc.Controller{triptest.Must(NewECMS(DefaultECMS())), triptest.Must(NewRule(DefaultRule()))}
}

func TestCausalBaselinesAreStrongButNeverBeatDP(t *testing.T) {
	skipIfShort(t)
	for _, name := range []string{"udds", "hwfet", "us06"} {
		trip := triptest.Trip("prius-2010", triptest.Cycle(name))
		for _, c := range causal() {
			r := triptest.Run(t, trip, c)
			above, _ := r.FuelAbove(triptest.Run(t, trip, dpTo(r.Summary.SOCEnd)))
			if above < 0 || above > 0.03 || r.Summary.TraceMiss > 0 {
				t.Errorf("%s on %s: %.2f %% above dp, with %g s of trace misses", c.Name(), name, 100*above, r.Summary.TraceMiss)
			}
		}
	}
}

func TestHardDrivingStaysPhysical(t *testing.T) {
	cars := triptest.Cars()
	if testing.Short() {
		cars = cars[:1]
	}
	for _, car := range cars {
		for name, cycle := range triptest.Hard() {
			t.Run(car.Name()+"/"+name, func(t *testing.T) {
				trip, dp := triptest.Must(mpc.NewTrip(car, cycle, 1)), triptest.Must(NewDP(DPSettings{Grid: 50}))
				if e, ok := errors.AsType[*UnreachableError](dp.Start(t.Context(), trip)); ok {
					dp.settings.SOCEnd = e.NearestSOC()
				}
				for _, c := range append(causal(), dp) {
					for _, miss := range triptest.Run(t, trip, c).Misses {
						if miss.Limit == vehicle.NoLimit {
							t.Errorf("%s: a miss without a limit %v", c.Name(), miss)
						}
					}
				}
			})
		}
	}
}

func TestEveryKnobActsAndHasARange(t *testing.T) {
	testKnobs(t, DefaultECMS(), func(s ECMSSettings) (mpc.Controller, error) { return NewECMS(s) })
	testKnobs(t, DefaultRule(), func(s RuleSettings) (mpc.Controller, error) { return NewRule(s) })
	if _, err := NewDP(DPSettings{Grid: 1e9}); !fault.Is(err) || !strings.HasPrefix(err.Error(), "grid") {
		t.Errorf("a huge grid: %v", err)
	}
}

func testKnobs[S any](t *testing.T, defaults S, build func(S) (mpc.Controller, error)) {
	fuel := func(s S) float64 { return triptest.Run(t, city("prius-2010"), triptest.Must(build(s))).Summary.Fuel }
	for field := range reflect.TypeFor[S]().Fields() {
		s, key := defaults, field.Tag.Get("toml")
		knob := reflect.ValueOf(&s).Elem().FieldByIndex(field.Index)
		if knob.SetFloat(1.5 * knob.Float()); fuel(s) == fuel(defaults) {
			t.Errorf("%s changes nothing", key)
		}
		knob.SetFloat(math.NaN())
		if _, err := build(s); !fault.Is(err) || !strings.HasPrefix(err.Error(), key) {
			t.Errorf("%s = NaN: %v", key, err)
		}
	}
}
