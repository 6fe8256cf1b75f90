package grid

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/textenc"
)

// An xmlLayout says where in a kind of XML file the rows and their cells are.
type xmlLayout struct {
	name    string
	roots   []string // the outermost element is one of these
	row     string   // the element of which each is one row
	columns []xmlColumn
}

// An xmlColumn has its value in one of some places: "element" is the text of an
// element within the row, "element@name" an attribute of the row or of an element
// around it, and "element#" counts such elements. Namespaces are ignored,
// and of two elements of one name the first counts, since extensions come last.
type xmlColumn struct{ heading, places string }

var xmlLayouts = []xmlLayout{
	{"GPX", []string{"gpx"}, "trkpt", []xmlColumn{
		{"time", "time"}, {"speed (m/s)", "speed Speed"}, {"elevation (m)", "ele"},
		{"latitude", "trkpt@lat"}, {"longitude", "trkpt@lon"}, {"track", "trk#"},
	}},
	// The headings are those of SUMO's own CSV, so --where is the same for both.
	{"SUMO", []string{"fcd-export", "emission-export", "netstate", "full-export", "battery-export"}, "vehicle", []xmlColumn{
		{"timestep_time", "timestep@time data@timestep"}, {"vehicle_id", "vehicle@id"}, {"vehicle_type", "vehicle@type"},
		{"vehicle_speed", "vehicle@speed"}, {"vehicle_slope", "vehicle@slope"}, {"vehicle_z", "vehicle@z"},
	}},
	{"SUMO's Amitran", []string{"trajectories"}, "motionState", []xmlColumn{
		{"time (ms)", "motionState@time"}, {"vehicle_id", "motionState@vehicle"}, {"speed (cm/s)", "motionState@speed"},
	}},
}

const headLength = 4096 // bytes that tell a file's kind

var (
	// xmlStart matches a declaration, a comment or a known root. VECTO's heading
	// <t> is none of these.
	xmlStart = regexp.MustCompile(`^(\x{feff})?\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(` + strings.Join(xmlRoots(), "|") + `)[\s>])`)
	declared = regexp.MustCompile(`^<\?xml[^>]*\sencoding=["']([\w-]+)`)
)

func xmlRoots() (roots []string) {
	for _, l := range xmlLayouts {
		roots = append(roots, l.roots...)
	}
	return roots
}

func looksLikeXML(data []byte) bool { return xmlStart.Match(data[:min(len(data), headLength)]) }

// declaredEncoding returns the code page that an XML file declares, or "". A
// declaration of Unicode is often wrong, and Unicode is detected anyway.
func declaredEncoding(data []byte) string {
	m := declared.FindSubmatch(data[:min(len(data), headLength)])
	if m == nil || bytes.HasPrefix(bytes.ToLower(m[1]), []byte("utf")) || textenc.Check(string(m[1])) != nil {
		return ""
	}
	return string(m[1])
}

// readXML parses the file once, since that is slow, and keeps each row as one
// string. The parser expands no entity of the file's own, and fetches nothing.
func readXML(text string) (Sheet, error) {
	var t xmlTable
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // it is UTF-8 by now
	for {
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok && syntax.Msg == "unexpected EOF" && t.rows != nil {
			return t.sheet(fault.Line(line) + ": the XML is cut short; it is read up to there"), nil
		} else if ok {
			return Sheet{}, fault.At("", fault.Line(syntax.Line), "the XML is damaged: %s", syntax.Msg)
		}
		switch {
		case err == io.EOF && t.layout == nil:
			return Sheet{}, errors.New("the XML has no element")
		case err == io.EOF && t.rows == nil:
			return Sheet{}, fmt.Errorf("this %s file has no element <%s>, and so no recorded drive", t.layout.name, t.layout.row)
		case err == io.EOF:
			return t.sheet(), nil
		case err == nil:
			err = t.take(token, line)
		}
		if err != nil {
			return Sheet{}, fault.At("", fault.Line(line), "%w", err)
		}
	}
}

// An xmlTable gathers rows from the parser's tokens.
type xmlTable struct {
	layout  *xmlLayout
	places  map[xmlPlace]int // the column of each
	cells   []string         // of the present row
	own     []bool           // whether the row itself set a cell, not an element around it
	rowLine int              // where the present row starts; 0 outside one
	textOf  int              // the column that takes the text at this point, or -1
	rows    []xmlRow
}

// An xmlPlace has the attribute "" for an element's text, and "#" for its count.
type xmlPlace struct{ element, attribute string }

type xmlRow struct {
	line  int
	cells string // separated by NUL, which XML cannot hold
}

func (t *xmlTable) take(token xml.Token, line int) error {
	switch token := token.(type) {
	case xml.Directive:
		if bytes.Contains(token, []byte("<!ENTITY")) {
			return errors.New("the XML declares entities, which hevsim does not expand")
		}
	case xml.StartElement:
		if t.layout == nil {
			if err := t.chooseLayout(token.Name.Local); err != nil {
				return err
			}
		}
		t.open(token, line)
	case xml.CharData:
		if text := bytes.TrimSpace(token); t.layout != nil && t.textOf >= 0 && len(text) > 0 {
			t.set(t.textOf, string(text))
		}
	case xml.EndElement:
		if t.textOf = -1; token.Name.Local == t.layout.row && t.rowLine > 0 {
			t.endRow()
		}
	}
	return nil
}

func (t *xmlTable) chooseLayout(root string) error {
	i := slices.IndexFunc(xmlLayouts, func(l xmlLayout) bool { return slices.Contains(l.roots, root) })
	if i < 0 {
		return fmt.Errorf("of XML, only GPX tracks and SUMO's output for each time step are read; this file starts with %s", fault.Quote("<"+root+">"))
	}
	t.layout, t.places = &xmlLayouts[i], map[xmlPlace]int{}
	t.cells, t.own = make([]string, len(t.layout.columns)), make([]bool, len(t.layout.columns))
	for column, c := range t.layout.columns {
		for place := range strings.FieldsSeq(strings.ReplaceAll(c.places, "#", "@#")) {
			element, attribute, _ := strings.Cut(place, "@")
			t.places[xmlPlace{element, attribute}] = column
		}
	}
	return nil
}

func (t *xmlTable) open(e xml.StartElement, line int) {
	name := e.Name.Local
	if name == t.layout.row {
		t.rowLine = line
	}
	t.textOf = -1
	if column, ok := t.places[xmlPlace{name, ""}]; ok && t.rowLine > 0 && t.cells[column] == "" {
		t.textOf = column
	}
	if column, ok := t.places[xmlPlace{name, "#"}]; ok {
		count, _ := strconv.Atoi(t.cells[column]) // 0 at first
		t.set(column, strconv.Itoa(count+1))
	}
	for _, a := range e.Attr {
		if column, ok := t.places[xmlPlace{name, a.Name.Local}]; ok {
			t.set(column, strings.TrimSpace(a.Value))
		}
	}
}

func (t *xmlTable) set(column int, text string) {
	// A cell from around the rows is copied into each of them, so it must be short.
	const longest = 200
	t.cells[column], t.own[column] = text[:min(len(text), longest)], t.rowLine > 0
}

func (t *xmlTable) endRow() {
	t.rows, t.rowLine = append(t.rows, xmlRow{t.rowLine, strings.Join(t.cells, "\x00")}), 0
	for column, own := range t.own {
		if own {
			t.cells[column] = ""
		}
	}
}

func (t *xmlTable) sheet(notes ...string) Sheet {
	s := Sheet{Format: "XML, " + t.layout.name, Notes: notes}
	for _, c := range t.layout.columns {
		s.Header = append(s.Header, c.heading)
	}
	s.Rows = func(yield func(Row, error) bool) {
		var cells []string
		for _, row := range t.rows {
			cells = slices.AppendSeq(cells[:0], strings.SplitSeq(row.cells, "\x00"))
			if len(Filled(cells)) > 0 && !yield(Row{Number: row.line, Cells: cells}, nil) {
				return
			}
		}
	}
	return s
}
