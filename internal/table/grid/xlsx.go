package grid

import (
	"archive/zip"
	"bytes"
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/hevsim/hevsim/internal/table/cell"
)

func readWorkbook(data []byte, archive *zip.Reader) (sheets []Sheet, err error) {
	defer recoverDamage(&err)
	if err := checkWorkbookDepth(archive); err != nil {
		return nil, err
	}
	// With equal limits the library makes no temporary files, so there is nothing to close.
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: MaxMegabytes << 20, UnzipXMLSizeLimit: MaxMegabytes << 20})
	if err != nil {
		return nil, damaged(err)
	}
	names := book.GetSheetList()
	if len(names) == 0 {
		return nil, damaged("it has no sheets")
	}
	if len(names) > maxSheets {
		return nil, fmt.Errorf("the workbook has more than the limit of %d sheets", maxSheets)
	}
	var formulas *calculator
	var notes []string
	if formulasLackValues(archive) {
		formulas = &calculator{book: book, values: map[cellName]string{}}
		notes = []string{"the workbook stores no values for its formulas, so they were calculated"}
	}
	elapsed := elapsedStyles(book)
	for _, name := range names {
		sheets = append(sheets, Sheet{Name: name, Format: "xlsx, sheet " + strconv.Quote(name), Notes: notes, Rows: func(yield func(Row, error) bool) {
			r := sheetReader{book: book, name: name, formulas: formulas, elapsed: elapsed}
			for {
				row, err := r.next()
				if err == nil && row.Cells == nil || !yield(row, err) || err != nil {
					return
				}
			}
		}})
	}
	return sheets, nil
}

func damaged(cause any) error {
	return fmt.Errorf("this is a damaged xlsx workbook or zip file: %v", cause)
}

// recoverDamage turns a panic of the library on a malformed file into an error.
func recoverDamage(err *error) {
	if cause := recover(); cause != nil {
		*err = damaged(cause)
	}
}

// A sheetReader reads the values that cells store, since what they show may be
// rounded. But only what they show tells a time or a percentage from a plain
// number, so the first rows are read both ways, and set each column's style.
type sheetReader struct {
	book          *excelize.File
	name          string
	stored, shown *excelize.Rows
	number        int
	styles        map[int]style
	formulas      *calculator  // nil if formulas have their values stored
	elapsed       map[int]bool // see elapsedStyles
}

const styledRows = 2000

// next returns the next row that is not empty, or a Row without cells.
func (r *sheetReader) next() (row Row, err error) {
	defer recoverDamage(&err)
	if r.stored == nil {
		var errShown error
		r.stored, err = r.book.Rows(r.name)
		r.shown, errShown = r.book.Rows(r.name)
		if err = cmp.Or(err, errShown); err != nil {
			return Row{}, damaged(err)
		}
		r.styles = map[int]style{}
	}
	for r.stored.Next() {
		if r.number++; r.number > maxRows {
			return Row{}, errTooManyRows
		}
		cells, err := r.stored.Columns(excelize.Options{RawCellValue: true})
		if err == nil && r.number <= styledRows && r.shown.Next() {
			err = r.learnStyles(cells)
		}
		if err != nil {
			return Row{}, damaged(err)
		}
		for i, text := range cells {
			if r.formulas != nil && (text == "" || text == "0") {
				text = r.formulas.value(r.cell(i), text, 0)
			}
			cells[i] = r.styles[i].apply(strings.TrimSpace(text))
		}
		if len(Filled(cells)) > 0 {
			return Row{Number: r.number, Cells: cells}, nil
		}
	}
	if err := r.stored.Error(); err != nil {
		return Row{}, damaged(err)
	}
	return Row{}, nil
}

func (r *sheetReader) learnStyles(stored []string) error {
	shown, err := r.shown.Columns()
	for i, text := range shown[:min(len(shown), len(stored))] {
		if stored[i] != "" {
			r.styles[i] = styleOf(text, stored[i], r.styles[i])
		}
		if len(r.elapsed) > 0 {
			if id, err := r.book.GetCellStyle(r.name, r.cell(i).name); err == nil && r.elapsed[id] {
				r.styles[i] = stamp
			}
		}
	}
	return err
}

// cell names a cell of the present row.
func (r *sheetReader) cell(column int) cellName {
	name, _ := excelize.CoordinatesToCellName(column+1, r.number) // an empty name fails where it is used
	return cellName{r.name, name}
}

// elapsedFormat matches a number format that shows days as one number of hours,
// minutes or seconds, such as [ss] or [s].00" s".
var elapsedFormat = regexp.MustCompile(`(?i)^(\[(h+|m+|s+)\]|s+)([.,]0+)?("[^"]*"|\\.| )*(;|$)`)

// elapsedStyles returns the workbook's styles that have such a format. What they
// show passes for a plain number, so only the format tells. Asking for a cell's
// style loads its whole sheet, which the workbooks without any are spared.
func elapsedStyles(book *excelize.File) map[int]bool {
	styles := map[int]bool{}
	if book.Styles == nil || book.Styles.NumFmts == nil || book.Styles.CellXfs == nil {
		return styles
	}
	formats := map[int]bool{}
	for _, format := range book.Styles.NumFmts.NumFmt {
		formats[format.NumFmtID] = elapsedFormat.MatchString(format.FormatCode)
	}
	for id, style := range book.Styles.CellXfs.Xf {
		if style.NumFmtID != nil && formats[*style.NumFmtID] {
			styles[id] = true
		}
	}
	return styles
}

// A style is what a cell's number format makes of its number.
type style int

const (
	plain       style = iota
	stamp             // a count of days
	percentage        // 0.05 shows as 5%
	percentSign       // 5 shows as 5%
)

func styleOf(shown, stored string, above style) style {
	if _, isStamp := cell.ParseStamp(shown); isStamp || strings.Contains(shown, ":") {
		return stamp
	}
	digits, hasSign := strings.CutSuffix(shown, "%")
	a, _ := cell.Number(strings.TrimSpace(digits), cell.Point)
	b, _ := cell.Number(stored, cell.Point)
	switch {
	case !hasSign:
		return plain
	case a == 0 && math.Abs(b) < 0.005: // shows as 0 in either style
		return max(above, percentage)
	case math.Abs(a-100*b) < math.Abs(a-b):
		return percentage
	}
	return percentSign
}

// apply restates a stored number so that its text tells what it means.
func (s style) apply(stored string) string {
	if s == plain {
		return stored
	}
	x, ok := cell.Number(stored, cell.Point)
	switch {
	case !ok:
		return stored
	case s == stamp:
		return stampText(x)
	case s == percentage:
		x *= 100
	}
	return strconv.FormatFloat(x, 'g', 15, 64) + "%"
}

// stampText writes out a spreadsheet's count of days, to the millisecond.
func stampText(days float64) string {
	const year, lastDay = 366, 100_000
	if days < 0 || days > lastDay {
		return strconv.FormatFloat(days, 'g', -1, 64) + " days"
	}
	d := time.Duration(math.Round(days*86400e3)) * time.Millisecond
	t := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC).Add(d)
	if days < year { // a time of day, or a duration
		return strconv.Itoa(int(d.Hours())) + t.Format(":04:05.000")
	}
	return t.Format("2006-01-02 15:04:05.000")
}
