package scenario

import (
	"slices"
	"strings"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/tomlfile"
)

// cycleFileFields lists the keys of [cycle_file], which settle how a cycle file is read.
func cycleFileFields(file *drivecycles.Options) []field {
	return []field{
		at("cycle_file.speed_unit", &file.SpeedUnit), at("cycle_file.speed_column", &file.SpeedColumn),
		at("cycle_file.time_unit", &file.TimeUnit), at("cycle_file.time_column", &file.TimeColumn), at("cycle_file.time_step", &file.TimeStep),
		at("cycle_file.grade_unit", &file.GradeUnit), at("cycle_file.grade_column", &file.GradeColumn),
		at("cycle_file.elevation_unit", &file.ElevationUnit), at("cycle_file.elevation_column", &file.ElevationColumn),
		at("cycle_file.sheet", &file.Sheet), at("cycle_file.decimal", &file.Decimal), at("cycle_file.encoding", &file.Encoding),
		at(whereKey, &file.Where), at("cycle_file.smooth", &file.Smooth), at("cycle_file.parked", &file.Parked),
	}
}

// cycleFileExample holds the values that the template shows.
var cycleFileExample = drivecycles.Options{
	SpeedUnit: "km/h", SpeedColumn: "2", TimeUnit: "s", TimeColumn: "1", GradeUnit: "percent", GradeColumn: "3",
	ElevationUnit: "m", ElevationColumn: "4", Sheet: "Sheet1", Decimal: "point", TimeStep: "1",
	Encoding: "gbk", Where: "vehicle_id=car0", Smooth: "2", Parked: "off",
}

// cycleFileRemarks explains each key in the template.
var cycleFileRemarks = map[string]string{
	"cycle_file.speed_unit":       "mph, km/h or m/s; this table settles what a cycle file leaves open",
	"cycle_file.speed_column":     "a name, or a number from 1",
	"cycle_file.time_unit":        "s, ms, min, h or d",
	"cycle_file.time_column":      "a name or a number",
	"cycle_file.time_step":        "seconds from row to row, in place of a time column",
	"cycle_file.grade_unit":       "percent, fraction or degrees",
	"cycle_file.grade_column":     `a name or a number; "none" for a level road`,
	"cycle_file.elevation_unit":   "m or ft",
	"cycle_file.elevation_column": "gives the grade, in place of a grade column",
	"cycle_file.sheet":            "the workbook's sheet, the MATLAB variable or the zip's file",
	"cycle_file.decimal":          "point or comma",
	"cycle_file.encoding":         "of text, where its headings do not show it",
	whereKey:                      "keeps the rows of one vehicle, trip or signal; a list gives several conditions",
	"cycle_file.smooth":           "seconds to smooth a log's speed over; 0 leaves the log as it is",
	"cycle_file.parked":           "off or on: the car, in a long gap at rest",
}

// whereKey takes a list, as its flag can be repeated.
const whereKey = "cycle_file.where"

// conditions returns the items of whereKey's list, one a line.
func conditions(list tomlfile.Value) (string, error) {
	var lines []string
	err := list.Decode(&lines)
	return strings.Join(lines, "\n"), err
}

// cycle_start_s and cycle_end_s count time as a log does, so that a trip can be
// cut out by the times in the file. That includes the parked time which was cut
// out of the cycle, but not a built-in cycle's soak, which its table never had.

func parkedTimes(c *drivecycles.Cycle) []drivecycles.Soak {
	return slices.DeleteFunc(slices.Clone(c.Soaks), func(s drivecycles.Soak) bool {
		return slices.ContainsFunc(c.Parts, func(p drivecycles.Part) bool { return p.Start < s.Time && s.Time < p.End })
	})
}

// loggedDuration returns a cycle's duration with its parked time.
func loggedDuration(c *drivecycles.Cycle) float64 {
	duration := c.Duration()
	for _, s := range parkedTimes(c) {
		duration += s.Duration
	}
	return duration
}

// sliceLogged is like Slice, for times that count parked time.
func sliceLogged(c *drivecycles.Cycle, start, end float64) (*drivecycles.Cycle, error) {
	parked := parkedTimes(c)
	if len(parked) == 0 {
		return c.Slice(start, end)
	}
	cycleTime := func(t float64) float64 {
		for _, s := range parked {
			t -= max(0, min(t-s.Time, s.Duration))
		}
		return min(t, c.Duration())
	}
	const rounding = 1e-6 // s, of the sum of the soaks
	switch duration := loggedDuration(c); {
	case !(start >= 0 && start < end && end <= duration+rounding):
		return nil, fault.Errorf("%g s to %g s is not a part of %s, which lasts %.10g s with its parked time", start, end, c.Name, duration)
	case cycleTime(end)-cycleTime(start) < rounding:
		return nil, fault.Errorf("from %g s to %g s of %s, the car is parked", start, end, c.Name)
	}
	return c.Slice(cycleTime(start), cycleTime(end))
}
