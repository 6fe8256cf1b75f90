package logfile

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func gzipped(t testing.TB, text string) string {
	t.Helper()
	var data bytes.Buffer
	w, _ := gzip.NewWriterLevel(&data, gzip.BestSpeed)
	if _, err := io.WriteString(w, text); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	return data.String()
}

// zipped returns an archive of names and contents, in turn.
func zipped(t testing.TB, files ...string) string {
	t.Helper()
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for i := 0; i < len(files); i += 2 {
		w, err := archive.Create(files[i])
		if err == nil {
			_, err = io.WriteString(w, files[i+1])
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return data.String()
}

// eachInMPS is like each, with the speed in m/s.
func eachInMPS(format string) string {
	var text strings.Builder
	for i, speed := range []float64{0, 1.25, 5, 2.5} {
		fmt.Fprintf(&text, format, i, speed)
	}
	return text.String()
}

func gpx(points string) string {
	return "<?xml version=\"1.0\"?>\n<gpx xmlns:g=\"x\"><metadata><time>2001-01-01T00:00:00Z</time></metadata><trk><trkseg>\n" + points + "</trkseg></trk></gpx>\n"
}

var (
	gpxPoints = eachInMPS(`<trkpt lat="48" lon="11"><time>2024-05-01T10:00:0%dZ</time><extensions><g:speed>%g</g:speed></extensions></trkpt>` + "\n")
	sumoSteps = "<!-- <a> -->\n<fcd-export>" + eachInMPS(`<timestep time="%d.00"><vehicle id="a" speed="%g" slope="45"/><vehicle id="b" speed="9"/></timestep>`)
	xmlLogs   = []reading{
		{name: "GPX with the speed in an extension", data: gpx(gpxPoints)},
		{name: "GPX cut short", data: "<gpx><trk>" + gpxPoints + "<trkpt lat=", note: "line 5: the XML is cut short"},
		{name: "SUMO", data: sumoSteps + "</fcd-export>", options: Options{Where: "vehicle_id=a"}, grade: []float64{1, 1, 1, 1}, note: "--where keeps"},
		{name: "Amitran", data: "<trajectories>" + `<motionState vehicle="0" speed="0" time="0"/><motionState vehicle="0" speed="125" time="1000"/>` +
			`<motionState vehicle="0" speed="500" time="2000"/><motionState vehicle="0" speed="250" time="3000"/></trajectories>`},
	}
)

func TestXML(t *testing.T) {
	checkReadings(t, xmlLogs)
	checkRefusals(t, []refusal{
		{name: "two vehicles", data: sumoSteps + "</fcd-export>", want: "--where vehicle_id=a"},
		{name: "a planned route", data: `<gpx><rte><rtept lat="1" lon="1"/></rte></gpx>`, want: "no recorded drive"},
		{name: "another kind", data: `<?xml version="1.0"?><kml/>`, want: `"<kml>"`},
		{name: "damaged", data: "<gpx>\n<trk></gpx>", want: "line 2...damaged"},
		{name: "no times", data: gpx(strings.Repeat(`<trkpt lat="48" lon="11"/>`, 3)), want: "no time"},
	})
}

// A track of positions alone gives the drive, with or without a receiver's scatter.
func TestSpeedFromPositions(t *testing.T) {
	want, _, _ := ReadFile("../../data/sc03.csv", Options{})
	for _, scatter := range []float64{0, 1.5} { // m
		const metresInADegree, radius = 111_319.5, 500.0 // on the equator; of the bend that is driven
		rng := rand.New(rand.NewPCG(5, 6))
		var points strings.Builder
		distance := 0.0
		for i, speed := range want.Speed {
			distance += (want.Speed[max(i-1, 0)] + speed) / 2
			north, east := math.Sincos(distance / radius)
			fmt.Fprintf(&points, `<trkpt lat="%.8f" lon="%.8f"><time>2024-05-01T10:%02d:%02dZ</time></trkpt>`,
				(radius*north+scatter*rng.NormFloat64())/110_574.3, (radius*east+scatter*rng.NormFloat64())/metresInADegree, i/60, i%60)
		}
		got, reading := mustRead(t, gpx(points.String()), Options{})
		checkNote(t, reading, "worked out from the positions")
		if off := largestDifference(got.Speed, want.Speed); math.Abs(got.Distance()/want.Distance()-1) > 0.01 || off > 1+scatter {
			t.Errorf("scatter of %g m: %g m for %g, and speeds up to %g m/s off", scatter, got.Distance(), want.Distance(), off)
		}
	}
}

func TestArchives(t *testing.T) {
	const cycle = head + commaRows
	checkReadings(t, []reading{
		{name: "gzip", data: gzipped(t, cycle)},
		{name: "gzip of XML", data: gzipped(t, gpx(gpxPoints))},
		{name: "zip with other files", data: zipped(t, "__MACOSX/._a.csv", "\x00", "photo.png", "\x89PNG\x00\x00x", "README", "A drive.", "logs/a.csv", cycle)},
		{name: "file chosen", data: zipped(t, "a.csv", head+"0,1\n1,1\n", "b.csv", cycle), options: Options{Sheet: "b.csv"}},
	})
	checkRefusals(t, []refusal{
		{name: "two cycles", data: zipped(t, "a.csv", cycle, "b.csv", cycle), want: `"a.csv", "b.csv"...--sheet`},
		{name: "archive in an archive", data: gzipped(t, gzipped(t, cycle)), want: "unpack it first"},
		{name: "cut short", data: gzipped(t, cycle)[:30], want: "cut short"},
		{name: "no file", data: zipped(t, "folder/", ""), want: "no file"},
	})
}

// pastLimits returns files that are past each limit on archives and XML.
func pastLimits(t testing.TB) []refusal {
	// A gzip file may have many members, and states only the size of the last.
	members := func(start, repeated string, megabytes int) string {
		return gzipped(t, start) + strings.Repeat(gzipped(t, strings.Repeat(repeated, 1<<20/len(repeated))), megabytes)
	}
	return []refusal{
		{name: "unpacked size", data: members(head, strings.Repeat("1", 999)+"\n", 300), want: "256 MiB"},
		{name: "stated size", data: zipOf(t, 1<<30), want: "256 MiB"},
		{name: "packed rows", data: members(head, "0,0\n", 100), want: "5000000 rows"},
		{name: "packed line", data: members(head, "0", 100), want: "line 2...longer"},
		{name: "entries", data: zipOf(t, 0) + strings.Repeat("PK\x01\x02", 10_000), want: "10000 entries"},
		{name: "depth", data: "<gpx>" + strings.Repeat("<a>", 1000), want: "deeper"},
		{name: "depth in a workbook", data: withFormulas(t, strings.Repeat("<a>", 1000)+"%d"), want: "deeper"},
		{name: "elements", data: members("<gpx>", "<a/>", 100), want: "5000000 elements"},
		{name: "tag", data: `<gpx a="` + strings.Repeat(">", 2<<20), want: "longer than"},
		{name: "entities", data: `<!DOCTYPE gpx [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><gpx>&b;</gpx>`, want: "entities"},
	}
}

func TestArchiveAndXMLLimits(t *testing.T) {
	if testing.Short() {
		t.Skip("unpacks 300 MiB")
	}
	checkRefusals(t, pastLimits(t))
}

func BenchmarkRefusal(b *testing.B) {
	for _, file := range pastLimits(b) {
		b.Run(file.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, _, err := read([]byte(file.data), settings{}); err == nil {
					b.Fatal("it was read")
				}
			}
		})
	}
}

// What a file names is neither read nor written.
func TestNoOtherFileIsOpened(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	other := filepath.Join(dir, "other.xml")
	if err := os.WriteFile(other, []byte(gpxPoints), 0o666); err != nil {
		t.Fatal(err)
	}
	var link bytes.Buffer
	archive, header := zip.NewWriter(&link), &zip.FileHeader{Name: "link.gpx"}
	header.SetMode(os.ModeSymlink | 0o777)
	if w, err := archive.CreateHeader(header); err != nil {
		t.Fatal(err)
	} else if _, err := io.WriteString(w, other); err != nil || archive.Close() != nil {
		t.Fatal(err)
	}
	checkRefusals(t, []refusal{
		{name: "entity", data: `<!DOCTYPE gpx [<!ENTITY e SYSTEM "other.xml">]><gpx><trk>&e;</trk></gpx>`, want: "entities"},
		{name: "include", data: `<gpx xmlns:xi="http://www.w3.org/2001/XInclude"><trk><xi:include href="other.xml"/></trk></gpx>`, want: "no recorded drive"},
		{name: "link", data: link.String(), want: "no file"},
	})
	checkReadings(t, []reading{{name: "path", data: zipped(t, "a/../written.csv", head+commaRows)}})
	if entries, _ := os.ReadDir(dir); len(entries) != 1 {
		t.Errorf("the folder holds %v", entries)
	}
}
