package logfile

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io/fs"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/hevsim/hevsim/internal/table/matfile/mattest"
)

// A worksheet has its cells, and number formats by column letter.
type worksheet struct {
	rows    [][]any
	formats map[string]string
}

func workbook(t testing.TB, sheets ...worksheet) string {
	t.Helper()
	must := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	book := excelize.NewFile()
	for i, sheet := range sheets {
		name := fmt.Sprint("Sheet", i+1)
		_, err := book.NewSheet(name)
		must(err)
		for j, row := range sheet.rows {
			must(book.SetSheetRow(name, fmt.Sprint("A", j+1), &row))
		}
		for column, format := range sheet.formats {
			style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
			must(err)
			must(book.SetCellStyle(name, column+"1", fmt.Sprint(column, len(sheet.rows)), style))
		}
	}
	data, err := book.WriteToBuffer()
	must(err)
	return data.String()
}

// daySheet has the usual cycle with times as a spreadsheet keeps them.
func daySheet(start float64, format string) worksheet {
	sheet := worksheet{rows: [][]any{{"Time", "Speed (km/h)"}}, formats: map[string]string{"A": format}}
	for i, v := range []float64{0, 4.5, 18, 9} {
		sheet.rows = append(sheet.rows, []any{start + float64(i)/86400, v})
	}
	return sheet
}

// withFormulas returns the usual cycle with a formula for each speed, which takes
// the row's number and has 0 as its stored value. Column C has the speed in m/s.
func withFormulas(t testing.TB, formula string) string {
	t.Helper()
	rows := `<row r="1"><c r="A1" t="str"><v>Time (s)</v></c><c r="B1" t="str"><v>Speed (km/h)</v></c></row>`
	for i, speed := range []float64{0, 1.25, 5, 2.5} {
		rows += fmt.Sprintf(`<row r="%[1]d"><c r="A%[1]d"><v>%[2]d</v></c><c r="B%[1]d"><f>%[3]s</f><v>0</v></c><c r="C%[1]d"><v>%[4]g</v></c></row>`,
			i+2, i, fmt.Sprintf(formula, i+2), speed)
	}
	empty := workbook(t, worksheet{})
	archive, err := zip.NewReader(strings.NewReader(empty), int64(len(empty)))
	if err != nil {
		t.Fatal(err)
	}
	var files []string
	for _, f := range archive.File {
		data, err := fs.ReadFile(archive, f.Name)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, f.Name, strings.Replace(string(data), "<sheetData>", "<sheetData>"+rows, 1))
	}
	return zipped(t, files...)
}

var plainSheet = worksheet{rows: [][]any{{"时间(s)", "车速（km/h）"}, {0, 0}, {1, 4.5}, {2, 18}, {3, 9}}}

func TestWorkbooks(t *testing.T) {
	notes := worksheet{rows: [][]any{{"Notes"}, {"Mass", 1500}}}
	graded := [][]any{{"t", "kmh", "Grade (%)"}, {0, 0, 0}, {1, 4.5, 0.05}, {2, 18, -0.5}, {3, 9, 0.001}}
	checkReadings(t, []reading{
		{name: "among other sheets", data: workbook(t, worksheet{}, notes, plainSheet)},
		{name: "chosen sheet", data: workbook(t, daySheet(0, "0"), plainSheet), options: Options{Sheet: "sheet2"}},
		{name: "rounded for show", data: workbook(t, worksheet{plainSheet.rows, map[string]string{"B": "0"}})},
		{name: "offset, with numbers as text", data: workbook(t, worksheet{rows: [][]any{{}, {nil, "0", "0"}, {nil, "1", "4,5"}, {nil, 2, 18}, {nil, 3, 9}}}), options: inKMH},
		{name: "clock", data: workbook(t, daySheet(0.5, "hh:mm:ss"))},
		{name: "minutes and seconds", data: workbook(t, daySheet(0, "mm:ss"))},
		{name: "dates shown without seconds", data: workbook(t, daySheet(45000.99999, "m/d/yy h:mm"))},
		{name: "dates shown without time", data: workbook(t, daySheet(45000.5, "yyyy-mm-dd"))},
		{name: "elapsed seconds", data: workbook(t, daySheet(0, "[ss]"))},
		{name: "elapsed hours", data: workbook(t, daySheet(0, "[h]:mm:ss"))},
		{name: "formulas stored as 0", data: withFormulas(t, "C%d*3.6"), note: "calculated"},
		{name: "percentages", data: workbook(t, worksheet{graded, map[string]string{"C": "0%"}}), grade: []float64{0, 0.05, -0.5, 0.001}},
		{name: "percent sign for show", data: workbook(t, worksheet{graded, map[string]string{"C": `0.0"%"`}}), grade: []float64{0, 0.0005, -0.005, 0.00001}},
	})
	whole := workbook(t, plainSheet)
	checkRefusals(t, []refusal{
		{name: "two cycles", data: workbook(t, plainSheet, plainSheet), want: `"Sheet1", "Sheet2"...--sheet`},
		{name: "unknown sheet", data: whole, options: Options{Sheet: "Shet1"}, want: `did you mean "Sheet1"`},
		{name: "empty", data: workbook(t, worksheet{}), want: "empty"},
		{name: "bad first cell", data: workbook(t, notes, worksheet{rows: [][]any{{"t", "kmh"}, {"#DIV/0!", 0}, {1, 1}, {2, 2}}}), want: `sheet "Sheet2": row 2`},
		{name: "date out of range", data: workbook(t, worksheet{append(daySheet(0.5, "").rows, []any{1e9, 0}), map[string]string{"A": "h:mm:ss"}}), want: "row 6"},
		{name: "formula that is not calculated", data: withFormulas(t, "VLOOKUP(C%d,C:C,1)"), want: "row 2...no stored value"},
		{name: "formula in a circle", data: withFormulas(t, "B%d+1"), want: "row 2...no stored value"},
		{name: "cut short", data: whole[:len(whole)/2], want: "damaged"},
		{name: "zip of an empty file", data: zipOf(t, 0), want: "empty"},
	})
}

// zipOf returns an archive with one file that claims the given size.
func zipOf(t testing.TB, size uint64) string {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	if _, err := archive.CreateRaw(&zip.FileHeader{Name: "a.xml", UncompressedSize64: size}); err != nil {
		t.Fatal(err)
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return data.String()
}

func TestMATLAB(t *testing.T) {
	m := mattest.Little
	file := func(elements ...[]byte) string { return string(m.File(elements...)) }
	columns := []float64{0, 1, 2, 3, 0, 4.5, 18, 9}
	steady := m.Matrix("cyc_mph", 3, 2, 0, 10, 20, 50, 50, 50) // 223.52 m a step
	steadyTime, steadyKMH := []float64{0, 10, 20}, []float64{80.4672, 80.4672, 80.4672}
	checkReadings(t, []reading{
		{name: "matrix", data: file(m.Matrix("cycle", 4, 2, columns...)), options: inKMH},
		{name: "unit in the name", data: file(m.Compressed(m.Matrix("cyc_kmph", 4, 2, columns...)))},
		{name: "transposed", data: file(m.Matrix("x", 2, 4, 0, 0, 1, 4.5, 2, 18, 3, 9)), options: inKMH},
		{name: "vectors", data: file(m.Matrix("mass", 1, 1, 1500), m.Matrix("v_kmh", 1, 4, columns[4:]...), m.Matrix("t", 4, 1, columns[:4]...))},
		{name: "struct", data: file(m.Struct("log", []string{"time", "speed"}, m.Matrix("", 4, 1, columns[:4]...), m.Matrix("", 4, 1, columns[4:]...))), options: inKMH},
		{name: "ADVISOR", data: file(m.Matrix("vc_key_on", 2, 2, 0, 20, 1, 1), steady), time: steadyTime, kmh: steadyKMH, note: `only "cyc_mph" was read`},
		{name: "Autonomie with grade by time", data: file(m.Matrix("sch_cycle", 4, 2, 0, 1, 2, 3, 0, 1.25, 5, 2.5), m.Matrix("sch_grade", 2, 2, 0, 3, 0, 0.03)), grade: []float64{0, 0.01, 0.02, 0.03}},
		{name: "grade that fits no column", data: file(m.Matrix("cyc_kmph", 4, 2, columns...), m.Matrix("grade", 1, 1, 0.03)), note: `"grade" is not read`},
		{name: "ADVISOR with one grade", data: file(steady, m.Matrix("cyc_grade", 1, 1, 0.03)), time: steadyTime, kmh: steadyKMH, grade: []float64{0.03, 0.03, 0.03}},
		{name: "ADVISOR with grade by distance", data: file(steady, m.Matrix("cyc_grade", 2, 2, 0, 447.04, 0, 0.04)), time: steadyTime, kmh: steadyKMH, grade: []float64{0, 0.02, 0.04}},
	})
	checkRefusals(t, []refusal{
		{name: "no unit", data: file(m.Matrix("cyc_info", 4, 2, columns...)), want: "--speed-unit"},
		{name: "two cycles", data: file(m.Matrix("a", 4, 2, columns...), m.Matrix("b", 4, 2, columns...)), want: "--sheet"},
		{name: "no matrix", data: file(m.Matrix("mass", 1, 1, 1500)), want: "no numeric matrix"},
		{name: "too many variables", data: file(bytes.Repeat(m.Matrix("a", 2, 2, 0, 1, 0, 1), 1001)), want: "1000 variables"},
		{name: "too many rows", data: file(m.Array("a", 6, 5_000_001, 1, m.Element(2, make([]byte, 5_000_001)))), want: "5000000 rows"},
		{name: "v7.3", data: "MATLAB 7.3 MAT-file", want: "-v7"},
	})
}
