package heading

import (
	"slices"
	"strings"
	"testing"
)

// examples lists headings, separated by "|", by what they mean.
var examples = map[Heading]string{
	{Time, Plain, "", false}:          "Time|t|Zeit|Temps|Tiempo|TimeStamp|Date/Time|elapsed|Время|時間|시간",
	{Time, Plain, "s", false}:         "time_s|Time [sec]|Test Time, secs|Zeit in s|t/s|Time (hh:mm:ss.sss)|Tempo (s)|时间（秒）|Время, с|TimeSec|Time since start (s)|Süre (sn)",
	{Time, Plain, "ms", false}:        "time_ms|Timestamp(ms)|timeMs|tms",
	{Time, Plain, "us", false}:        "Time (µs)",
	{Time, ByUnit, "s", false}:        "cycSecs|seconds|Amser (s)",
	{Time, Qualified, "", true}:       "Time (ticks)|time (0.1 s)",
	{Speed, Plain, "", false}:         "speed|v|Velocity|VehicleSpeed|Fahrzeuggeschwindigkeit|Vitesse du véhicule|Velocità|Prędkość|車速",
	{Speed, Plain, "km/h", false}:     "speed_kmh|v [km/h]|Speed (km/hr)|v (km h-1)|v (km·h⁻¹)|speed_km_per_h|Tempo km/h|Скорость, км/ч|车速(公里/小时)|Snelheid (km/u)|SpeedKph|<v> [km/h]",
	{Speed, Plain, "mph", false}:      "Speed (mi/h)|speed in miles per hour|Veh_Spd[MPH]",
	{Speed, Plain, "m/s", false}:      "speed_m_s|speed_ms|speed_meters_per_second|v (m s-1)|Speed (m/sec)",
	{Speed, Qualified, "mph", false}:  "Dyno_Spd[mph]|Target Speed, mph|Speed (OBD)(mph)|gpsspeed_mph|xyzspeed_mph",
	{Speed, Qualified, "km/h", false}: "Speed 2 (km/h)|v_ref_kmh|v_soll [km/h]",
	{Speed, ByUnit, "m/s", false}:     "cycMps|mps",
	{Speed, ByUnit, "km/h", false}:    "WLTC (km/h)|kph|Japan 10 (km/h)",
	{Grade, Plain, "percent", false}:  "grade_pct|Road gradient [%]|Steigung in Prozent|坡度(%)",
	{Grade, Plain, "degrees", false}:  "slope (°)|Neigung [Grad]|road_angle_deg",
	{Grade, Plain, "", false}:         "cycGrade|<grad>|grade [-]",
	{Elevation, Plain, "m", false}:    "Höhe (m)|elevation_meters|alt_m",
	{}:                                "|WLTC|x",
}

func TestParse(t *testing.T) {
	for want, texts := range examples {
		for text := range strings.SplitSeq(texts, "|") {
			for _, text := range []string{text, strings.ToUpper(text), strings.ToLower(text)} {
				if got := Parse(text); got != want {
					t.Errorf("%q: got %+v, want %+v", text, got, want)
				}
			}
		}
	}
}

func TestLookalikes(t *testing.T) {
	for text := range strings.SplitSeq("Engine speed|EngSpd|speed (rpm)|speed_rad_s|Motordrehzahl|Speed [1/min]|Speed [U/min]|MG1 speed|发动机转速|"+
		"Wind speed (m/s)|Speed limit (km/h)|accel_meters_ps|a (m/s²)|a_mps2|a [m/s^2]|a (mph/s)|a (km/h/s)|timestep|dt (s)|duration|"+
		"start_velocity|T (°C)|V_batt|Fuel (g/s)|yaw (deg/s)|Flow (L/h)|Distance (km)|fuel grade|latitude|Voltage [V]", "|") {
		if h := Parse(text); h.Quantity != Other && h.Quantity != "" {
			t.Errorf("%q is taken as %+v", text, h)
		}
	}
}

func FuzzHeading(f *testing.F) {
	for _, texts := range examples {
		f.Add(strings.ReplaceAll(texts, "|", " "), uint8(3))
	}
	f.Fuzz(func(t *testing.T, line string, n uint8) {
		if h := Parse(line); unitsOf[h.Quantity] != nil && h.Unit != "" && !slices.Contains(unitsOf[h.Quantity], h.Unit) {
			t.Errorf("%q is read as %+v", line, h)
		}
		for _, split := range Splits(line, int(n)) {
			if len(ParseRow(split)) != int(n) {
				t.Errorf("%q is cut into %q, not %d", line, split, n)
			}
		}
	})
}
