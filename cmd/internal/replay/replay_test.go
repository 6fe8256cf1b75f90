package replay

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/vehicle"
)

// steadyTrip is the Prius at 10 m/s, in steps of 1 s.
func steadyTrip(t *testing.T, seconds float64) *mpc.Trip {
	t.Helper()
	car, err := vehicle.Builtin("prius-2010")
	if err != nil {
		t.Fatal(err)
	}
	trip, err := mpc.NewTrip(car, &drivecycles.Cycle{Name: "steady", Time: []float64{0, seconds}, Speed: []float64{10, 10}}, 1)
	if err != nil {
		t.Fatal(err)
	}
	return trip
}

func commands(text string, trip *mpc.Trip) ([]Row, []string, error) {
	trace, err := Read([]byte(text))
	if err != nil {
		return nil, nil, err
	}
	return trace.Rows(trip)
}

func command(speed, engineSpeed, torque float64) vehicle.Command {
	return vehicle.Command{Speed: speed, Engine: vehicle.EnginePoint{Speed: engineSpeed, Torque: torque}}
}

const header = "time_s,engine_speed_rad_s,engine_torque_Nm\n"

func TestCommands(t *testing.T) {
	off, on := command(10, 0, 0), command(10, 150, 80)
	for name, c := range map[string]struct {
		text string
		want [2]vehicle.Command
		note string
	}{
		"a row for each step": {header + "0,150,80\n1,0,0\n", [2]vehicle.Command{on, off}, ""},
		"a test cell's": {"Test 7\r\nTime [ms];Engine speed (rpm);Engine torque [Nm]\r\n5000;0;0\r\n6000;1432,3945;80,0\r\n",
			[2]vehicle.Command{off, on}, "first row, at 5 s"},
		"a row of units":   {"Time\tEngine speed\tEngine torque\n[s]\trad/s\tN.m\n0\t150\t80\n1\t0\t0\n", [2]vehicle.Command{on, off}, ""},
		"decimal commas":   {"time_s;engine_speed_rad_s;engine_torque_Nm\n0;150,000;80,000\n1;0;0\n", [2]vehicle.Command{on, off}, ""},
		"thousands commas": {"time_s;engine_speed_rpm;engine_torque_Nm\n0;1,432.3945;80\n1;0;0\n", [2]vehicle.Command{on, off}, ""},
		"pandas' index":    {",engine_on," + header + "0,False,0,100,0\n1,True,1,150,80\n", [2]vehicle.Command{off, on}, ""},
		"the car's speed": {"speed_m_s," + header + "10,0,150,80\n9.5,1,0,0\n9,2,0,0\n",
			[2]vehicle.Command{command(9.5, 150, 80), command(9, 0, 0)}, ""},
		"coarser rows": {"speed_m_s," + header + "10,0,150,80\n8,2,0,0\n",
			[2]vehicle.Command{command(9, 150, 80), command(8, 150, 80)}, "resampled"},
		// 100 rad/s at 40 Nm and 200 rad/s at 100 Nm do the work of 150 rad/s at 80 Nm.
		"finer rows": {header + "0,100,40\n0.5,200,100\n1,150,80\n1.25,0,0\n2,0,0\n", [2]vehicle.Command{on, off}, "resampled"},
		"longer":     {header + "0,0,0\n1,0,0\n2,0,0\n3,0,0\n4,0,0\n", [2]vehicle.Command{off, off}, "only the first 2 s of its 4 s"},
	} {
		got, notes, err := commands(c.text, steadyTrip(t, 2))
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		for k, want := range c.want {
			if g := got[k].Driven; !(math.Abs(g.Speed-want.Speed)+math.Abs(g.Engine.Speed-want.Engine.Speed)+math.Abs(g.Engine.Torque-want.Engine.Torque) < 1e-4) {
				t.Errorf("%s: step %d is %v, want %v", name, k, g, want)
			}
		}
		if all := strings.Join(notes, "\n"); !strings.Contains(all, c.note) || c.note == "" && all != "" {
			t.Errorf("%s: the notes are %q, want %q", name, notes, c.note)
		}
	}
}

func TestBadTraces(t *testing.T) {
	for text, want := range map[string]string{
		"time_s,speed_m_s\n0,0\n1,0\n":                  "no column is an engine speed",
		"engine_speed_rpm,engine_torque_Nm\n0,0\n":      "line 1: no column is the time",
		"time_s,engine_speed_rpm\n0,0\n":                "line 1: no column is the engine's torque",
		"time_s,engine_speed,engine_torque_Nm\n0,0,0\n": `"engine_speed" states no unit`,
		header + "0,0,0\n":                              "at least two rows",
		header + "0,0,0\n1,NaN,0\n":                     `line 3: engine_speed_rad_s is "NaN"`,
		header + "0,0,0\n1,150\n":                       `line 3: engine_torque_Nm is ""`,
		header + "0,0,0\n1,-150,0\n":                    "line 3: engine_speed_rad_s is -150",
		header + "0,0,0\n0,0,0\n":                       "line 3: time does not rise",
		header + "0,0,0\n1,0,0\n":                       "the trace lasts 1 s, and the cycle steady 4 s",
		"speed_ref_m_s," + header + "3,0,0,0\n3,4,0,0":  "differs from the cycle steady by 7.0 m/s",
	} {
		if _, _, err := commands(text, steadyTrip(t, 4)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestOverrulesNameTheSteps(t *testing.T) {
	fine, tooStrong, tooSlow := command(10, 150, 60), command(10, 150, 500), command(10, 20, 10)
	for want, given := range map[string][]vehicle.Command{
		"": {fine, fine, command(10, 0, 0), fine, fine},
		"3 of 5 commands, to keep within the car's limits: 1 to 3 s, 4 to 5 s\nthe first, at 1 s, asked for 10.00 m/s with the engine at 150.0 rad/s and 500.0 Nm": {
			fine, tooStrong, tooSlow, fine, command(30, 150, 60),
		},
	} {
		c := new(Controller)
		for _, command := range given {
			c.Rows = append(c.Rows, Row{Driven: command})
		}
		result, err := mpc.Run(t.Context(), steadyTrip(t, 5), c, mpc.RunOptions{})
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(c.Overrules(result), "\n"); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestGears(t *testing.T) {
	const lockUp = 0.8 * 3.42 / 0.31 // rad/s of the engine for each m/s
	drive := func(car, text string) (gears []int, err error) {
		v, err := new(vehicle.Loader).Load("../../../examples/cars/" + car + ".toml")
		if err != nil {
			t.Fatal(err)
		}
		trip, _ := mpc.NewTrip(v, &drivecycles.Cycle{Time: []float64{0, 4}, Speed: []float64{20, 20}}, 2)
		rows, _, err := commands(text, trip)
		if err != nil {
			return nil, err
		}
		r, err := mpc.Run(t.Context(), trip, &Controller{Rows: rows}, mpc.RunOptions{})
		return []int{r.Trace[0].Gear, r.Trace[1].Gear}, err
	}
	locked := fmt.Sprintf("%.0f", 20*lockUp)
	for _, c := range []struct{ car, text, want string }{
		{"parallel", "Gear," + header + "4,0,250,40\n5,2,190,50\n", "[4 5]"},
		{"parallel", header + "0,250,40\n2,150,50\n", "[4 6]"},
		{"series-parallel", header + "0," + locked + ",60\n2,190,60\n", "[1 0]"},
		{"series-parallel", "gear," + header + "0,0," + locked + ",60\n1,2,190,60\n", "[0 1]"},
		{"series", "gear," + header + "D,0,150,60\n3,2,150,60\n", "[0 0]"},
		{"parallel", "gear," + header + "4,0,250,40\n7,2,190,50\n", "the gear at 2 s: want a whole number from 0 to 6"},
		{"parallel", "gear," + header + "N,0,250,40\n5,2,190,50\n", "the gear at 0 s is no number"},
	} {
		if got := fmt.Sprint(drive(c.car, c.text)); !strings.Contains(got, c.want) {
			t.Errorf("%s, %q: got %s, want %s", c.car, c.text, got, c.want)
		}
	}
}
