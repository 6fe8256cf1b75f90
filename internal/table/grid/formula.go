package grid

import (
	"archive/zip"
	"encoding/xml"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

// Uncalculated is the text of a cell whose formula has no stored value, and is
// more than hevsim calculates.
const Uncalculated = "#UNCALCULATED!"

// formulasLackValues reports whether a workbook has formulas, and none of them
// a stored value but 0. Libraries that write workbooks leave them so, for the
// spreadsheet to calculate when it opens the file.
func formulasLackValues(archive *zip.Reader) bool {
	found := false
	for _, part := range archive.File {
		if strings.Contains(part.Name, "worksheets/") && hasFormulaTag(part) {
			formulas, values := scanFormulas(part)
			if values {
				return false
			}
			found = found || formulas
		}
	}
	return found
}

// hasFormulaTag spares most sheets the XML parser, which is ten times slower
// than unpacking. The tag is </f>, or has a prefix as in </x:f>.
func hasFormulaTag(part *zip.File) bool {
	r, err := part.Open()
	if err != nil {
		return false
	}
	defer r.Close()
	buffer, tail := make([]byte, 64<<10), ""
	for err == nil {
		var n int
		n, err = r.Read(buffer)
		text := tail + string(buffer[:n])
		if strings.Contains(text, "/f>") || strings.Contains(text, ":f>") {
			return true
		}
		tail = text[max(len(text)-2, 0):]
	}
	return false
}

// scanFormulas reads a sheet as far as the first formula with a real value.
// Damage ends the scan, and is reported when the rows are read.
func scanFormulas(part *zip.File) (formulas, values bool) {
	r, err := part.Open()
	if err != nil {
		return false, false
	}
	defer r.Close()
	decoder := xml.NewDecoder(r)
	inFormulaCell, inValue := false, false
	for {
		token, err := decoder.RawToken()
		if err != nil {
			return formulas, false
		}
		switch t := token.(type) {
		case xml.StartElement:
			inFormulaCell = t.Name.Local == "f" || inFormulaCell && t.Name.Local != "c"
			inValue, formulas = t.Name.Local == "v", formulas || inFormulaCell
		case xml.EndElement:
			inValue = false
		case xml.CharData:
			if inFormulaCell && inValue && strings.TrimSpace(string(t)) != "0" {
				return true, true
			}
		}
	}
}

type cellName struct{ sheet, name string }

// A calculator works out formulas of arithmetic on single cells. The library
// knows many more, but it puts no bound on the work that a range can ask for,
// and takes a cell that it fails on for an empty one. So it is given a formula
// only when every cell that this refers to has been worked out.
type calculator struct {
	book   *excelize.File
	values map[cellName]string // of the formulas met so far
}

var (
	// formulaPart matches a reference, with its sheet and cell; else a number,
	// or any other word or sign that is not an operator.
	formulaPart = regexp.MustCompile(`(?:('[^']+'|[\pL\d_.]+)!)?(\$?[A-Z]{1,3}\$?\d+)\b\(?|[\d.]+(?:[Ee][-+]?\d+)?|[\pL_][\pL\d_.]*\(?|[^-+*/^%(),<>=\s]`)
	functions   = strings.Fields("ABS( AND( ASIN( ATAN( AVERAGE( COS( DEGREES( EXP( IF( INT( LN( MAX( MIN( MOD( OR( PI( POWER( RADIANS( " +
		"ROUND( ROUNDDOWN( ROUNDUP( ROW( SIN( SQRT( SUM( TAN(")
)

// value returns what a cell's formula comes to, or stored if it has none.
func (c *calculator) value(at cellName, stored string, depth int) string {
	const deepest, longest = 200, 1000 // references to cells yet to come, and bytes
	if value, ok := c.values[at]; ok {
		return value
	}
	formula, err := c.book.GetCellFormula(at.sheet, at.name)
	if err == nil && formula == "" {
		return stored
	}
	c.values[at] = Uncalculated // which also ends a circle of references
	if err != nil || depth > deepest || len(formula) > longest {
		return Uncalculated
	}
	for _, part := range formulaPart.FindAllStringSubmatch(formula, -1) {
		switch text, sheet, name := part[0], part[1], part[2]; {
		case name != "" && !strings.HasSuffix(text, "("):
			from := cellName{at.sheet, strings.ReplaceAll(name, "$", "")}
			if sheet != "" {
				from.sheet = strings.Trim(sheet, "'")
			}
			if c.value(from, "", depth+1) == Uncalculated {
				return Uncalculated
			}
		case strings.IndexByte("0123456789.", text[0]) < 0 && !slices.Contains(functions, strings.ToUpper(text)):
			return Uncalculated
		}
	}
	if value, err := c.book.CalcCellValue(at.sheet, at.name, excelize.Options{RawCellValue: true}); err == nil {
		c.values[at] = value
	}
	return c.values[at]
}
