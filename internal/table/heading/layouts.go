package heading

import (
	"regexp"
	"slices"
	"strings"
)

// A layout is the header that one program writes. It supplies what that header
// leaves unsaid, and never overrules a stated unit. Its patterns match a whole
// heading in the form that [key] gives it.
type layout struct {
	marks   []string // each matches some heading
	columns []known
}

// A known column has the first heading that its pattern matches, among those
// that could mean its quantity.
type known struct {
	pattern string
	Heading // a Rank of 0 leaves the heading's own
}

var layouts = []layout{
	// FASTSim 2 and 3
	{[]string{`cyc_?mps(_.*)?`}, []known{{`.*grade.*`, Heading{Quantity: Grade, Unit: "fraction"}}}},
	{[]string{`time_s(econds)?`, `mps|speed_meters_per_second`}, []known{{`.*grade.*`, Heading{Quantity: Grade, Unit: "fraction"}}}},
	// VECTO
	{[]string{`<[svt]>.*`}, []known{
		{`<s>.*`, Heading{Quantity: Other}}, // distance, not seconds
		{`<v>.*`, Heading{Quantity: Speed, Unit: "km/h"}},
		{`<grad>.*`, Heading{Quantity: Grade, Unit: "percent"}},
	}},
	// The symbols of physics, where s is distance
	{[]string{`s`, `v(_.*)?`}, []known{{`s`, Heading{Quantity: Other}}}},
	// Torque. The phone's clock and the car's own speed go on where GPS has no fix.
	{[]string{`(device|gps)_time`}, []known{{`\pL+_obd_(km_h|mph)`, Heading{Quantity: Speed, Rank: Defined}}}},
	{[]string{`gps_time`, `device_time`}, []known{
		{`device_time`, Heading{Quantity: Time, Rank: Defined}},
		{`gps_altitude_(m|ft)`, Heading{Quantity: Elevation, Rank: Defined}},
		{`altitude`, Heading{Quantity: Elevation, Unit: "m"}},
	}},
	// Racelogic VBO, whose further channels often repeat the standard ones
	{[]string{`sats|satellites`, `time_hhmmss`}, []known{
		{`time_hhmmss`, Heading{Quantity: Time, Rank: Defined}},
		{`velocity(_.*)?`, Heading{Quantity: Speed, Rank: Defined}},
		{`height(_.*)?`, Heading{Quantity: Elevation, Rank: Defined}},
	}},
	// SUMO, whose CSV has the XML's attributes with or without their elements
	{[]string{`timestep_time|data_timestep`, `vehicle_speed`}, sumo},
	{[]string{`time`, `id`, `speed`, `pos`, `lane|edge`}, sumo},
}

var sumo = []known{
	{`(timestep_)?time|data_timestep`, Heading{Quantity: Time, Rank: Defined, Unit: "s"}},
	{`(vehicle_)?speed`, Heading{Quantity: Speed, Rank: Defined, Unit: "m/s"}},
	{`(vehicle_)?slope`, Heading{Quantity: Grade, Rank: Defined, Unit: "degrees"}},
	{`(vehicle_)?z`, Heading{Quantity: Elevation, Rank: Defined, Unit: "m"}},
}

// patterns holds the layouts' patterns, compiled.
var patterns = func() map[string]*regexp.Regexp {
	compiled := map[string]*regexp.Regexp{}
	for _, l := range layouts {
		texts := slices.Clone(l.marks)
		for _, c := range l.columns {
			texts = append(texts, c.pattern)
		}
		for _, text := range texts {
			compiled[text] = whole(text)
		}
	}
	return compiled
}()

func whole(pattern string) *regexp.Regexp { return regexp.MustCompile(`^(?:` + pattern + `)$`) }

var keyWords = regexp.MustCompile(`<\pL+>|[\pL\pM]+|\d+`)

// key returns a heading's words in lower case, joined by underscores.
func key(text string) string {
	return strings.Join(keyWords.FindAllString(fold(text[:min(len(text), longest)]), -1), "_")
}

// ParseRow parses the headings of one table, with what a known layout adds.
func ParseRow(texts []string) []Heading {
	headings := make([]Heading, len(texts))
	keys, group := make([]string, len(texts)), groupOf(texts)
	for i, text := range texts {
		headings[i], keys[i] = Parse(text), key(text)
		// The name of the channels' group, as in "Power.Speed_mph", says nothing of any one of them.
		if group != "" && headings[i].Quantity == Other {
			own := Parse(strings.TrimPrefix(text, group))
			if own.Unit != "" {
				headings[i] = own
			}
		}
	}
	for _, l := range layouts {
		if !slices.ContainsFunc(l.marks, func(mark string) bool { return !slices.ContainsFunc(keys, patterns[mark].MatchString) }) {
			for _, c := range l.columns {
				c.apply(headings, keys)
			}
		}
	}
	return headings
}

// groupOf returns the start, up to a dot or a colon, that several headings all have, or "".
func groupOf(texts []string) string {
	if len(texts) < 2 {
		return ""
	}
	group := texts[0][:strings.LastIndexAny(texts[0], ".:")+1]
	if slices.ContainsFunc(texts, func(text string) bool { return text != "" && !strings.HasPrefix(text, group) }) {
		return ""
	}
	return group
}

func (c known) apply(headings []Heading, keys []string) {
	for i, h := range headings {
		// A layout that states both the rank and the unit knows better than the words.
		overrules := c.Quantity == Other || c.Rank != 0 && c.Unit != ""
		if !patterns[c.pattern].MatchString(keys[i]) || h.Quantity != c.Quantity && !overrules {
			continue
		}
		if h.Quantity != c.Quantity {
			h = Heading{Quantity: c.Quantity}
		}
		if h.Unit == "" && !h.OddUnit {
			h.Unit = c.Unit
		}
		h.Rank = max(h.Rank, c.Rank)
		headings[i] = h
		return
	}
}

// A Role is the part that a column plays in a log, other than holding a Quantity.
type Role int

// The roles. The last three are the columns of a log with one signal a row.
const (
	NoRole Role = iota
	Latitude
	Longitude
	VehicleID
	TripID // also a bare "vehicle", which might head a speed instead
	AnyID
	SignalName
	SignalValue
	SignalUnit
)

var roles = map[Role]*regexp.Regexp{
	Latitude:    whole(`((gps|gnss|pos|position)_?)?(lat|latitude)(_(deg|degrees|dd))?`),
	Longitude:   whole(`((gps|gnss|pos|position)_?)?(lon|lng|long|longt?itude)(_(deg|degrees|dd))?`),
	VehicleID:   whole(`(veh|vehicle|car|truck|taxi|device|driver|fahrzeug)_?(id|no|nr|number|name)|vin|车辆(编号|id)`),
	TripID:      whole(`(trip|track|run|session|journey|drive|fahrt)_?(id|no|nr|number|name)?|veh|vehicle|car`),
	AnyID:       whole(`(.*_)?id`),
	SignalName:  whole(`(pid|signal|channel|param|parameter|variable|sensor|metric|field|tag|kanal)(_?name)?|name|key|сигнал|параметр|信号|参数`),
	SignalValue: whole(`((signal|phys|physical)_?)?(value|val|reading)|wert|messwert|valeur|valor|valore|waarde|varde|wartosc|deger|значение|数?值|値|값`),
	SignalUnit:  whole(`units?|uom|einheit|unite|unidade?|unita|eenheid|enhet|jednostka|birim|единица|单位|単位|단위`),
}

// RoleOf returns the role that a heading names.
func RoleOf(text string) Role {
	name := key(text)
	for role := Latitude; role <= SignalUnit; role++ {
		if roles[role].MatchString(name) {
			return role
		}
	}
	return NoRole
}

// influences are what a log may record beside the speed and the slope, and a car's fuel depends on.
var influences = []struct {
	pattern *regexp.Regexp
	remedy  string
}{
	{whole(`(.*_)?(accessor(y|ies)|aux|auxiliary|auxiliaries|hvac|air_?conditioning|heater|` +
		`nebenverbraucher|p_?aux|padd)(_?(elec\pL*|power|pwr|load|demand|leistung|k?w|watts))*|<padd(_el)?>.*|` +
		`(a_?c|climate|cabin|(a_?c_)?compressor|pto)_(power|pwr|load)(_(k?w|watts))?`),
		"--set accessory_power_W gives a constant one"},
	{whole(`(payload|cargo|load|(vehicle_?|veh_?|total_?)?(mass|weight))(_?(mass|weight))?_?(kg|lbs?|t)|payload|mass`),
		"--set mass_kg gives a constant one"},
	{whole(`(.*_)?(amb|ambient|outside|oat)(_?air)?(_?temp(erature)?)(_.*)?|temp_amb.*|` +
		`(oat|ambient|t_amb)(_(deg_?)?[cfk])?`),
		"--set ambient_C gives a constant one"},
	{whole(`(head_?)?wind(_?(speed|vel|velocity).*|_(mps|m_s|kmh|km_h|mph))?|<vair\w*>.*`),
		"hevsim drives in still air"},
}

// Influence reports whether a heading names something else that moves a car's fuel, and what to do about it.
func Influence(text string) (remedy string, matters bool) {
	for _, influence := range influences {
		if influence.pattern.MatchString(key(text)) {
			return influence.remedy, true
		}
	}
	return "", false
}
