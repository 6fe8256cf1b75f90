package scenario

import "github.com/hevsim/hevsim/drivecycles"

// cycleFileFields lists the keys of [cycle_file], which settle how a cycle file is read.
func cycleFileFields(file *drivecycles.Options) []field {
	return []field{
		at("cycle_file.speed_unit", &file.SpeedUnit), at("cycle_file.speed_column", &file.SpeedColumn),
		at("cycle_file.time_unit", &file.TimeUnit), at("cycle_file.time_column", &file.TimeColumn), at("cycle_file.time_step", &file.TimeStep),
		at("cycle_file.grade_unit", &file.GradeUnit), at("cycle_file.grade_column", &file.GradeColumn),
		at("cycle_file.elevation_unit", &file.ElevationUnit), at("cycle_file.elevation_column", &file.ElevationColumn),
		at("cycle_file.sheet", &file.Sheet), at("cycle_file.decimal", &file.Decimal),
	}
}

// cycleFileExample holds the values that the template shows.
var cycleFileExample = drivecycles.Options{
	SpeedUnit: "km/h", SpeedColumn: "2", TimeUnit: "s", TimeColumn: "1", GradeUnit: "percent", GradeColumn: "3",
	ElevationUnit: "m", ElevationColumn: "4", Sheet: "Sheet1", Decimal: "point", TimeStep: "1",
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
	"cycle_file.sheet":            "the workbook's sheet, or the MATLAB variable",
	"cycle_file.decimal":          "point or comma",
}
