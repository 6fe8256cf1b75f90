package grid

import (
	"fmt"
	"regexp"
)

const foreignHead = 32 << 10 // bytes that are looked at; a script may open with pages of comments

const (
	exportIt = "export it as CSV from the program that wrote it"
	unpackIt = "unpack it first"
)

// foreignKinds are files that hold tables but are not read, each with a way to one that is.
var foreignKinds = []struct {
	mark      *regexp.Regexp
	name, way string
}{
	{regexp.MustCompile(`^(MDF {5}|UnFinMF )`), "an ASAM MDF file (MDF4 or MDF3)",
		`export it as CSV, as in Python with asammdf.MDF("FILE").to_dataframe().to_csv("table.csv")`},
	{regexp.MustCompile(`(?s)^[\x0c\x0e].{4,7}\.FIT`), "a Garmin FIT file",
		"convert it to CSV or GPX, as with gpsbabel -t -i garmin_fit -f FILE -o unicsv -F table.csv"},
	{regexp.MustCompile(`^PAR1[\x00-\x08\x15]`), "a Parquet file",
		`convert it to CSV, as in Python with pandas.read_parquet("FILE").to_csv("table.csv")`},
	{regexp.MustCompile(`^LOGG.?[\x00-\x0f]`), "a Vector BLF log", exportIt},
	{regexp.MustCompile(`^TDSm.?[\x00-\x0f]`), "an NI TDMS file", exportIt},
	{regexp.MustCompile(`^SQLite format 3\x00`), "an SQLite database", exportIt},
	{regexp.MustCompile(`^ARROW1\x00`), "an Arrow file", exportIt},
	{regexp.MustCompile(`^BZh\d1AY`), "a bzip2 archive", unpackIt},
	{regexp.MustCompile(`^7z..\x27\x1c`), "a 7z archive", unpackIt},
	{regexp.MustCompile(`^.7zXZ\x00`), "an xz archive", unpackIt},
	{regexp.MustCompile(`^Rar!\x1a`), "a RAR archive", unpackIt},
	{regexp.MustCompile(`^\x{feff}?\s*(\[\s*)?(\{\s*"|\[\s*[-\d"])`), "JSON",
		`convert it to CSV, as in Python with pandas.read_json("FILE").to_csv("table.csv", index=False)` +
			" (add lines=True to read_json for one record a line)"},
	{regexp.MustCompile(`(?m)^\s*[A-Za-z][\w.]*\s*=\s*(\.\.\.\s*)?\[[^\]]*\d`), "a MATLAB script",
		`run it in MATLAB or Octave, save its variables with save table.mat -v7, and give that file`},
}

// foreignKind returns an error that names the kind of file, or nil if it is none of those.
func foreignKind(data []byte) error {
	for _, kind := range foreignKinds {
		if kind.mark.Match(data[:min(len(data), foreignHead)]) {
			return fmt.Errorf("this is %s, which hevsim does not read; %s", kind.name, kind.way)
		}
	}
	return nil
}
