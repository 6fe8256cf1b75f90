package logfile

import (
	"math"
	"strings"
	"testing"
)

const (
	commaRows = "0,0\n1,4.5\n2,18\n3,9\n"
	spaceRows = "0 0\n1 4.5\n2 18\n3 9\n"
	tabRows   = "0\t0\n1\t4.5\n2\t18\n3\t9\n"
	threeRows = "0,800,0\n1,900,4.5\n2,950,18\n3,800,9\n"
	head      = "time_s,speed_kmh\n"
)

var inKMH = Options{SpeedUnit: "km/h"}

var forms = []reading{
	{name: "clean", data: head + commaRows},
	{name: "byte-order mark and CRLF", data: "\ufeff" + strings.ReplaceAll(head+commaRows, "\n", "\r\n")},
	{name: "Windows-1252", data: "Temps \xe9coul\xe9 (s);Vitesse v\xe9hicule (km/h)\n0;0\n1;4,5\n2;18\n3;9"},
	{name: "decimal commas and tabs", data: "Zeit [s]\tGeschwindigkeit [km/h]\n0,0\t0,0\n1,0\t4,5\n2,0\t18,0\n3,0\t9,0\n"},
	{name: "decimal commas and spaces", data: "0,0 0,0\n1,0 4,5\n2,0 18,0\n3,0 9,0\n", options: inKMH},
	{name: "quoted decimal commas", data: head + "0,0\n1,\"4,5\"\n2,18\n3,9\n"},
	{name: "three decimals", data: "t;v km/h\n0,000;0,000\n1,000;4,500\n2,000;18,000\n3,000;9,000\n"},
	{name: "decimal option", data: "t;v km/h\n0;0\n1;4,500\n2;18\n3;9\n", options: Options{Decimal: "Comma"}},
	{name: "thousands points", data: "t_ms;kmh\n0;0\n1.000;4,5\n2.000;18\n3.000;9\n"},
	{name: "sep line", data: "sep=|\ntime|kph\n0|0\n1|4,5\n2|18\n3|9\n"},
	{name: "aligned by spaces", data: "  Time (s)   Vehicle speed (km/h)\n   0.0e+00    0\n   1    4.5\n   2   18\n   3    9\n"},
	{name: "aligned by tabs", data: "Time\t\tSpeed km/h\n0\t\t0\n1\t4.5\n2\t\t18\n3\t9\n"},
	{name: "double tabs", data: "Time\tSpeed km/h\n" + strings.ReplaceAll(tabRows, "\t", "\t\t")},
	{name: "mixed by line", data: head + "0,0\n1\t4.5\n2;18\n3 9\n"},
	{name: "mixed within lines", data: "time, gear speed_kmh\n0, 1 0\n1, 1\t4.5\n2, 2 18\n3, 2 9\n"},
	{name: "header delimited otherwise", data: head + tabRows},
	{name: "single spaces in the header", data: "time engine speed vehicle speed km/h\n" + strings.ReplaceAll(threeRows, ",", " ")},
	{name: "MATLAB rows", data: "% time, speed (km/h)\n0, 0;\n1, 4.5;\n2, 18;\n3, 9;\n"},
	{name: "NumPy header", data: "# time speed_kmh\n" + spaceRows},
	{name: "lines quoted whole", data: "\"time,speed_kmh\"\n\"0,0\"\n\"1,4.5\"\n\"2,18\"\n\"3,9\"\n"},
	{name: "line breaks in headings", data: "\"Time\n(s)\",\"Speed\n(km/h)\"\n" + commaRows},
	{name: "text with delimiters", data: "note;time;speed_kmh\nstop, then go;0;0\n\"a;b\";1;4,5\n5\" tyre;2;18\n;3;9\n"},
	{name: "remark after a row", data: head + "0,0,start\n1,4.5\n2,18\n3,9\n"},
	{name: "empty rows", data: "\n\n" + head + ",\n0,0\n \n1,4.5\n2,18\n\n3,9\n,\n"},
	{name: "titles and details", data: "Speed test\nStart time,12:00:00\nMax speed,18,km/h\n7,2\n1,2\n3,4\n\n" + head + commaRows},
	{name: "title without a header", data: "My cycle\n" + commaRows, options: inKMH},
	{name: "detail without a header", data: "Mass,1500\n" + commaRows, options: inKMH, note: "line 1: taken as a title"},
	{name: "row of units", data: "Time,n,Speed\ns,1/min,km/h\n" + threeRows},
	{name: "row of units and a rule", data: "Time  Speed\n[s]  [km/h]\n----  -----\n" + spaceRows},
	{name: "row of units above", data: "s,km/h\nTime,Speed\n" + commaRows},
	{name: "row of types", data: "time\tVehV_v\nf8\tf8\ns\tkm/h\n" + tabRows},
	{name: "single quotes", data: "'t','kmh'\n'0','0'\n'1','4.5'\n'2','18'\n'3','9'\n"},
	{name: "units alone", data: "seconds\tkph\n" + tabRows},
	{name: "unknown names above units", data: "Amser,Cyflymder\ns,km/h\n" + commaRows},
	{name: "names in two rows", data: "Test,Engine,Vehicle\nTime,Speed,Speed\ns,rpm,km/h\n" + threeRows},
	{name: "EPA", data: "X.TXT\tA Driving Schedule\n\"Test Time, secs Target Speed, kph\"\t\n" + tabRows},
	{name: "EPA with tabs", data: "X.TXT\tA Schedule\nTest Time, secs\tTarget Speed, kph\n" + tabRows},
	{name: "units after commas", data: "Time, s,Speed, km/h\n" + commaRows},
	{name: "comment among the data", data: head + "0,0\n1,4.5\n# phase 2\n2,18\n3,9\n", note: "line 4: not data"},
	{name: "header repeated", data: head + "0,0\n1,4.5\n" + head + "2,18\n3,9\n", note: "line 4: not data"},
	{name: "footer", data: head + commaRows + "Total,31.5\nEnd of file\n", note: "line 6 and 1 more: not data"},
}

var layouts = []reading{
	{name: "engine speed", data: "Time,Engine Speed,Vehicle Speed (km/h)\n" + threeRows},
	{name: "speed in rpm", data: "Time,Speed [rpm],Speed [km/h]\n" + threeRows},
	{name: "wind speed", data: "TIME,WINDSPEED_KMH,OBDSPEED_KMH\n" + threeRows, note: "still air"},
	{name: "index", data: ",Time [s],Speed [km/h]\n0,0,0\n1,1,4.5\n2,2,18\n3,3,9\n"},
	{name: "index named #", data: "#,Time [s],Speed [km/h]\n5,0,0\n6,1,4.5\n7,2,18\n8,3,9\n"},
	{name: "row names of R", data: "\"time\" \"kmh\"\n\"1\" 0 0\n\"2\" 1 4.5\n\"3\" 2 18\n\"4\" 3 9\n"},
	{name: "labels first", data: "mode,time,kmh\nSpeed,0,0\nSpeed,1,4.5\nCoast,2,18\nCoast,3,9\n"},
	{name: "grade by an unknown name", data: "t,goledd (%),kmh\n" + threeRows, note: "if it is in column 2"},
	{name: "sums beside the table", data: "No,Time,Speed (km/h),,Mass,1500,2\n1,0,0,,Top speed,18,\n2,1,4.5,,,,\n,,,,Remark,,\n3,2,18,,,,\n4,3,9,,,,\n", note: "line 4: no time or no speed"},
	{name: "channel not logged", data: "t,GPS speed (km/h),OBD speed (km/h)\n0,-,0\n1,-,4.5\n2,-,18\n3,-,9\n"},
	{name: "unusual speed", data: "t,mps\n0,100\n1,100\n2,100\n3,100\n", kmh: []float64{360, 360, 360, 360}, note: "check that the unit is m/s"},
	{name: "speed first", data: "kmh,secs\n0,0\n4.5,1\n18,2\n9,3\n"},
	{name: "one speed in two units", data: "t,v_kmh,v_ms\n0,0,0\n1,4.5,1.25\n2,18,5\n3,9,2.5\n", note: "not from column 3"},
	{name: "plainest of two", data: "t,GPS speed (km/h),Speed (km/h)\n0,1,0\n1,1,4.5\n2,1,18\n3,1,9\n", note: "not from column 2"},
	{name: "column by name", data: "Time,A (km/h),B (km/h)\n" + threeRows, options: Options{SpeedColumn: "b"}},
	{name: "column by number", data: threeRows, options: Options{SpeedColumn: "3", SpeedUnit: "KPH"}, note: "ignored: column 2"},
	{name: "column named by a number", data: "Time,1015,2020\n" + threeRows, options: Options{SpeedColumn: "2020", SpeedUnit: "kmh"}},
	{name: "cycles side by side", data: "Time,A,,Time,B\n0,1,,0,0\n5,1,,1,4.5\n10,1,,2,18\n15,1,,3,9\n", options: Options{SpeedColumn: "B", SpeedUnit: "km/h"}, note: "not from column 1"},
	{name: "only other column", data: "Time,WLTC\n" + commaRows, options: inKMH, note: "the only other one"},
	{name: "unit overruled", data: "time,speed_mph\n" + commaRows, options: inKMH, note: "in mph, but it is read in km/h"},
	{name: "speeds alone", data: "speed_kmh\n0\n4.5\n18\n9\n", options: Options{TimeStep: "0.5"}, time: []float64{0, 0.5, 1, 1.5}},
	{name: "mph", data: "time,speed (miles per hour)\n0,0\n1,50\n2,50\n3,0\n", kmh: []float64{0, 80.4672, 80.4672, 0}, note: "no car can follow"},
	{name: "FASTSim 2", data: "cycSecs,cycMps,cycGrade,cycRoadType\n0,0,0.01,0\n1,1.25,0.02,0\n2,5,,\n3,2.5,,\n", grade: []float64{0.01, 0.02, 0, 0}, note: "line 4 and 1 more: no grade"},
	{name: "FASTSim 3", data: "time_seconds,speed_meters_per_second,grade\n0,0,0.01\n1,1.25,0\n2,5,0\n3,2.5,0\n", grade: []float64{0.01, 0, 0, 0}},
	{name: "VECTO", data: "# VECTO\n<t>,<v>,<grad>,<n>\n0,0,1,600\n1,4.5,2,700\n2,18,-1,800\n3,9,0,600\n", grade: []float64{0.01, 0.02, -0.01, 0}},
	{name: "grade in degrees", data: "t,kmh,Steigung [Grad]\n0,0,0\n1,4.5,30\n2,18,0\n3,9,0\n", grade: []float64{0, 1 / math.Sqrt(3), 0, 0}},
	{name: "grade with signs", data: "t,kmh,grade\n0,0,0\n1,4.5,5%\n2,18,\n3,9,1 %\n", grade: []float64{0, 0.05, 0.03, 0.01}, note: "no grade"},
	{name: "grade of zero needs no unit", data: "t,kmh,slope\n0,0,0\n1,4.5,0\n2,18,0\n3,9,0\n"},
	{name: "grade ignored", data: "t,grade,kmh\n" + threeRows, options: Options{GradeColumn: "None"}},
	{name: "grade unit without grade", data: head + commaRows, options: Options{GradeUnit: "%"}, note: "the road is level"},
	{name: "noise at rest", data: head + "0,-0.3\n1,4.5\n2,18\n3,9\n", note: "line 2: the speed is slightly negative"},
	{name: "missing speeds", data: head + "-1,\n0,0\n1,4.5\n1.5,NaN\n2,18\n3,9\n4,#N/A\n", note: "line 2 and 2 more: no time or no speed"},
}

// timed returns a file with the usual speeds at the given times.
func timed(header string, times ...string) string {
	return header + ";speed_kmh\n" + times[0] + ";0\n" + times[1] + ";4.5\n" + times[2] + ";18\n" + times[3] + ";9\n"
}

var times = []reading{
	{name: "milliseconds", data: timed("Time (ms)", "0", "1000", "2000", "3000")},
	{name: "milliseconds unstated", data: timed("Time", "0", "1000", "2000", "3000"), time: []float64{0, 1000, 2000, 3000}, note: "--time-unit ms"},
	{name: "minutes", data: timed("time_min", "0", "0.5", "1", "1.5"), time: []float64{0, 30, 60, 90}},
	{name: "Unix seconds", data: timed("timestamp", "1700000000.1", "1700000001.1", "1700000002.1", "1700000003.1"), note: "counted from there"},
	{name: "serial dates", data: timed("date", "45000.5", "45000.5000115741", "45000.5000231481", "45000.5000347222"), options: Options{TimeUnit: "d"}, note: "counted"},
	{name: "midnight", data: timed("Uhrzeit", "23:59:58", "23:59:59", "00:00:00", "0:00:01,0"), note: "line 4: the clock passes midnight"},
	{name: "clock without colons", data: timed("time", "095958.0", "095959.0", "100000.0", "100001.0"), note: "hhmmss"},
	{name: "noon", data: timed("time", "11:59:58 AM", "11:59:59 AM", "12:00:00 PM", "12:00:01 pm")},
	{name: "minutes and seconds", data: timed("Time (mm:ss)", "00:58", "00:59", "01:00", "01:01")},
	{name: "hours and minutes", data: timed("Time (hh:mm)", "08:58", "08:59", "09:00", "09:01"), time: []float64{0, 60, 120, 180}},
	{name: "the hour", data: timed("time", "59:58.5", "59:59.5", "00:00.5", "00:01.5"), note: "passes the hour"},
	{name: "durations", data: timed("time", "0 days 23:59:58", "0 days 23:59:59", "1 days 00:00:00", "1 day, 0:00:01")},
	{name: "summer time", data: timed("time", "2024-03-31T01:59:58+01:00", "2024-03-31T01:59:59+0100", "2024-03-31T03:00:00+02:00", "2024-03-31T01:00:01Z")},
	{name: "day first", data: timed("time", "01/02/2024 23:59:58", "01/02/2024 23:59:59", "02/02/2024 00:00:00", "02/02/2024 00:00:01")},
	{name: "month first", data: timed("time", "1/2/24 23:59:58", "1/2/24 23:59:59", "1/3/24 0:00:00", "1/3/24 0:00:01")},
	{name: "month by name", data: timed("time", "31-Dec-2023 23:59:58", "31-Dec-2023 23:59:59", "01-Jan-2024 00:00:00", "01-Jan-2024 00:00:01")},
	{name: "stamps among spaces", data: "2024-01-01 10:00:00 0\n2024-01-01 10:00:01 4.5\n2024-01-01 10:00:02 18\n2024-01-01 10:00:03 9\n", options: inKMH},
	{name: "date and time among spaces", data: "Date Time Speed(km/h)\n2024-01-01 10:00:00 0\n2024-01-01 10:00:01 4.5\n2024-01-01 10:00:02 18\n2024-01-01 10:00:03 9\n"},
	{name: "date and time apart", data: "Date,Time,kmh\n1.3.2024,10:00:00,0\n1.3.2024,10:00:01,4.5\n1.3.2024,10:00:02,18\n2.3.2024,10:00:03,9\n", time: []float64{0, 1, 2, 86403}, note: "gap"},
	{name: "finer of two times", data: "timestamp,elapsed_ms,kmh\n10:00:00,0,0\n10:00:00,500,4.5\n10:00:01,1000,18\n10:00:01,1500,9\n", time: []float64{0, 0.5, 1, 1.5}},
	{name: "uneven steps", data: timed("time", "0", "11", "15", "23"), time: []float64{0, 11, 15, 23}},
	{name: "gap", data: timed("time", "0", "1", "2", "402"), time: []float64{0, 1, 2, 402}, note: "line 5: a gap in time, of up to 400 s; speed is bridged by straight lines, over 400 s and 1.500 km"},
	{name: "repeated times", data: head + "0,0\n0,0\n1,4\n1,5\n2,18\n3,9\n", note: "line 3 and 1 more: the time repeats"},
}

func TestForms(t *testing.T)   { checkReadings(t, forms) }
func TestLayouts(t *testing.T) { checkReadings(t, layouts) }
func TestTimes(t *testing.T)   { checkReadings(t, times) }

var refusals = []refusal{
	{name: "empty", data: " \n", want: "empty"},
	{name: "as many words in the header as columns", data: "Test Time (s),Vehicle Speed (km/h)\n0,0,0,0\n1,0,4,5\n", want: "line 2...4 cells"},
	{name: "as many names and units as columns", data: "Time (s);Speed (km/h)\n0;0;3;4\n1;5;3;4\n", options: inKMH, want: "line 2...4 cells"},
	{name: "binary", data: "\x89PNG\x00\x00\x00\x0dIHDR", want: "not a text file"},
	{name: "JSON", data: "{\"time\": [0]}", want: "JSON"},
	{name: "xls", data: "\xd0\xcf\x11\xe0", want: "save it as .xlsx"},
	{name: "gzip", data: "\x1f\x8b", want: "cut short"},
	{name: "header alone", data: head, want: "line 1...numbers"},
	{name: "one row", data: head + "0,0\n", want: "at least two rows"},
	{name: "one time", data: head + "1,0\n1,0\n", want: "same as every other"},
	{name: "backwards", data: head + "0,0\n2,1\n1,2\n", want: "line 4...backwards"},
	{name: "clock backwards", data: timed("time", "10:00:00", "10:00:01", "09:00:00", "09:00:01"), want: "line 4...backwards"},
	{name: "jump", data: head + "0,0\n10,0\n10,50\n20,50\n", want: "line 4...another speed"},
	{name: "unit in the first cell", data: head + "0s,0\n1,1\n2,2\n", want: `line 2: "0s" in column 1 ("time_s") is not a number`},
	{name: "unit in a cell without a header", data: "0s,0\n1,1\n2,2\n3,3\n", options: inKMH, want: `line 1: "0s"`},
	{name: "units in all cells", data: head + "0s,0kmh\n1s,1kmh\n", want: `line 2: "0s"`},
	{name: "units after spaces", data: head + "0 s,0 km/h\n1 s,1 km/h\n", want: `line 2: "0 s"`},
	{name: "word in the first row", data: head + "abc,0\n1,1\n2,2\n", want: `line 2: "abc"`},
	{name: "word for a speed", data: head + "0,0\n1,fast\n2,2\n", want: `line 3: "fast"`},
	{name: "word in the last row", data: head + commaRows + "abc,3\n", want: `line 6: "abc"`},
	{name: "words early without a header", data: "0,0\nabc,def\n2,2\n3,3\n4,4\n", options: inKMH, want: "line 2...among the data"},
	{name: "hexadecimal", data: head + "0,0\n1,0x10\n", want: "not a number"},
	{name: "infinity", data: head + "0,0\n1,inf\n", want: "line 3...not a number"},
	{name: "huge speed", data: head + "0,0\n1,1e300\n", want: "line 3...500 km/h"},
	{name: "huge speed without a unit", data: "0,0\n1,1e300\n", want: "line 2...500 km/h"},
	{name: "huge time", data: head + "0,0\n1e300,1\n", want: "line 3...14 days"},
	{name: "huge step", data: "kmh\n0\n1\n2\n", options: Options{TimeStep: "1e6"}, want: "14 days"},
	{name: "reverse", data: head + "0,0\n1,-20\n", want: "line 3...negative"},
	{name: "no speed unit", data: "time,speed\n" + commaRows, want: "--speed-unit"},
	{name: "header that fits no columns", data: "# Time speed gear rpm\ngear no Time (s) Vehicle speed (km/h) odd name\n3 0 1 1\n3 1 2 5\n", want: "--time-column"},
	{name: "error value without a header", data: "#DIV/0!,#DIV/0!\n" + commaRows, options: inKMH, want: "line 1"},
	{name: "words for all speeds", data: "t;kmh\n0;slow\n1;fast\n", want: `line 2: "slow"`},
	{name: "quote left open", data: head + "0,0\n1,\"5\n2,0\n", want: "line 3...not a number"},
	{name: "unit of another quantity", data: "t,kmh,grade (m)\n0,0,1\n1,1,2\n", want: "--grade-unit"},
	{name: "many columns", data: "time" + strings.Repeat(",x", 20) + "\n" + strings.Repeat("0"+strings.Repeat(",1", 20)+"\n", 2), want: "and 4 more"},
	{name: "no header", data: commaRows, want: "--speed-unit"},
	{name: "scaled unit", data: "time,speed (0.1 km/h)\n" + commaRows, want: "--speed-unit"},
	{name: "no grade unit", data: "time,kmh,grade\n0,0,1\n1,1,2\n", want: "--grade-unit"},
	{name: "no elevation unit", data: "time,kmh,altitude\n0,0,1\n1,1,2\n", want: "--elevation-unit"},
	{name: "cliff", data: "time,kmh,grade\n0,0,1\n1,1,2\n", options: Options{GradeUnit: "fraction"}, want: "line 3...steeper"},
	{name: "orbit", data: "time,kmh,alt_m\n0,0,1\n1,1,1e6\n", want: "line 3...10000 m"},
	{name: "odd time unit", data: "time (ticks),kmh\n" + commaRows, want: "--time-unit"},
	{name: "odd time unit in a row", data: "time,speed\nticks,km/h\n" + commaRows, want: "--time-unit"},
	{name: "Unix milliseconds", data: timed("time", "1700000000000", "1700000001000", "1700000002000", "1700000003000"), want: "--time-unit"},
	{name: "serial dates", data: timed("time", "45000.5", "45000.50001", "45000.50002", "45000.50003"), want: "--time-unit"},
	{name: "clock of two parts", data: timed("time", "00:00", "00:01", "00:02", "00:03"), want: "--time-unit"},
	{name: "stamp and number", data: timed("time", "10:00:00", "10:00:01", "2", "3"), want: "line 4...not a time"},
	{name: "two kinds of date", data: timed("time", "2024-01-31 10:00:00", "01/31/2024 10:00:01", "2024-01-31 10:00:02", "2024-01-31 10:00:03"), want: "line 3...not a date"},
	{name: "thousands or decimals", data: "t;kmh\n0;0\n1;4,500\n", want: "line 3...--decimal"},
	{name: "bare decimal commas", data: head + "0,0\n1,4,5\n2,18\n3,9\n", want: "line 3...3 cells"},
	{name: "bare decimal commas throughout", data: head + "0,0,0\n1,4,5\n2,18,0\n", want: "line 2...3 cells"},
	{name: "bare decimal commas without a header", data: "0,0\n1,4,5\n2,18,5\n3,9,5\n", options: inKMH, want: "line 1...semicolons"},
	{name: "cell missing among spaces", data: "t kmh rpm\n0 0 100\n1 200\n2 5 300\n", want: "line 3...which is missing"},
	{name: "engine speed alone", data: "time,engine_speed\n" + commaRows, options: inKMH, want: "--speed-column"},
	{name: "two speeds", data: "t,Target speed (km/h),Actual speed (km/h)\n" + threeRows, want: "column 2...column 3...--speed-column"},
	{name: "no speed", data: "time\n0\n1\n2\n", want: "no column of speed"},
	{name: "no time", data: "index,speed_kmh\n" + commaRows, want: "--time-column"},
	{name: "distance for time", data: "s,v\n" + commaRows, options: inKMH, want: "--time-column"},
	{name: "one column", data: "0\n1\n2\n", options: inKMH, want: "--time-step"},
	{name: "first column not rising", data: "5,0\n5,1\n4,2\n3,3\n", options: inKMH, want: "does not rise"},
	{name: "index without a header", data: "0,0,0\n1,0.5,3\n2,1,5\n3,1.5,4\n", options: inKMH, want: "either could be the time"},
	{name: "time along a row", data: "0,1,2,3,4,5,6,7,8,9\n5,5,5,5,5,5,5,5,5,5\n", options: inKMH, want: "down a column"},
	{name: "segments", data: "start_velocity,end_velocity,acceleration,duration\n0,15,1.04,4\n15,32,0.9,5\n", options: inKMH, want: "segments"},
	{name: "VECTO by distance", data: "<s>,<v>,<grad>,<stop>\n0,0,0,2\n1,50,0,0\n", want: "against distance"},
	{name: "unknown column", data: head + commaRows, options: Options{SpeedColumn: "sped_kmh"}, want: `did you mean "speed_kmh"`},
	{name: "column out of range", data: head + commaRows, options: Options{SpeedColumn: "0"}, want: "1 to 2"},
	{name: "column twice in the file", data: "t,v,v\n" + threeRows, options: Options{SpeedColumn: "v"}, want: "give the number"},
	{name: "column taken", data: head + commaRows, options: Options{SpeedColumn: "1"}, want: "already taken"},
}

func TestRefusals(t *testing.T) { checkRefusals(t, refusals) }

func TestLimits(t *testing.T) {
	checkRefusals(t, []refusal{
		{name: "rows", data: strings.Repeat("\n", 5_000_001), want: "5000000 rows"},
		{name: "duration, found early", data: head + "0,0\n" + strings.Repeat("2e6,0\n", 5000) + "1,2,3\n", want: "14 days"},
		{name: "columns", data: strings.Repeat("1,", 20_000), want: "line 1...16384 columns"},
		{name: "line", data: head + strings.Repeat("1", 2<<20), want: "line 2...longer"},
	})
}

func TestBadOptions(t *testing.T) {
	for want, o := range map[string]Options{
		`--speed-unit: unknown unit "mpg"; did you mean "mph"`: {SpeedUnit: "mpg"},
		`--grade-unit: unknown unit "km/h"`:                    {GradeUnit: "km/h"},
		"--decimal":                                            {Decimal: "dot"},
		"--time-step: want seconds":                            {TimeStep: "NaN"},
		"one or the other":                                     {TimeStep: "1", TimeColumn: "1"},
		"only one":                                             {GradeColumn: "3", ElevationColumn: "4"},
	} {
		if _, _, err := ReadFile("udds", o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", o, err, want)
		}
	}
}
