package sweep

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/cmd/internal/outfile"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
)

func studyOf(t testing.TB, sets ...string) *scenario.Study {
	t.Helper()
	study := new(scenario.Study)
	for _, set := range sets {
		if err := study.Set(set); err != nil {
			t.Fatal(err)
		}
	}
	return study
}

func open(t testing.TB, path string, sets ...string) *Sweep {
	t.Helper()
	grid, err := studyOf(t, sets...).Grid()
	if err != nil {
		t.Fatal(err)
	}
	dir, err := outfile.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	s, err := Open(grid, dir)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func run(t testing.TB, s *Sweep, jobs int) *Sweep {
	t.Helper()
	if err := s.Run(t.Context(), jobs, func(int, int) {}); err != nil {
		t.Fatal(err)
	}
	return s
}

func TestShardsShareOutEveryRowOnce(t *testing.T) {
	s := open(t, t.TempDir(), "sweep.r1=[1,2,3,4,5]", "sweep.controller=['wcg','dp']")
	if runs, _, _ := s.Count(); runs != 6 {
		t.Errorf("there are %d distinct runs, want five of wcg and one of dp", runs)
	}
	for _, n := range []int{1, 4, 9} {
		seen := map[string]int{}
		for i := range n {
			for _, r := range s.Shard(i, n).rows {
				seen[s.describe(r, anyKey)]++
			}
		}
		for _, r := range s.rows {
			if count := seen[s.describe(r, anyKey)]; count != 1 {
				t.Errorf("%s is in %d of %d shards", s.describe(r, anyKey), count, n)
			}
		}
	}
}

func TestDamagedRecordIsRunAgainAndLeftAlone(t *testing.T) {
	dir, sets := t.TempDir(), []string{"controller=rule", "sweep.cycle_end_s=[30,40]"}
	first := run(t, open(t, dir, sets...), 1)
	path := first.store.dir.Path(first.tasks[0].id + ".json")
	if err := os.Truncate(path, 100); err != nil {
		t.Fatal(err)
	}
	second := open(t, dir, sets...)
	if _, done, _ := second.Count(); done != 1 {
		t.Fatalf("%d results were reused", done)
	}
	var want, got strings.Builder
	if ranked(t, first).WriteCSV(&want) != nil || ranked(t, run(t, second, 1)).WriteCSV(&got) != nil || got.String() != want.String() {
		t.Errorf("got\n%s\nwant\n%s", &got, &want)
	}
	if data, _ := os.ReadFile(path); len(data) != 100 || !strings.Contains(fmt.Sprint(second.Warnings()), path) {
		t.Errorf("the file has %d bytes, and the warnings are %q", len(data), second.Warnings())
	}
}

func TestTextIsNoFormula(t *testing.T) {
	s := open(t, t.TempDir(), "sweep.r1=[1]")
	for text, want := range map[string]string{
		"=1+1": "'=1+1", "+a": "'+a", "-2+3": "'-2+3", "@a": "'@a", " =a": "' =a", "a;=b": "a;'=b", "a\t=b": "a\t'=b",
		"-2.5e-07": "-2.5e-07", "a=b": "a=b", "prius-2010": "prius-2010",
	} {
		s.rows[0].values = []string{text}
		var table strings.Builder
		if err := ranked(t, s).WriteCSV(&table); err != nil {
			t.Fatal(err)
		}
		if line := strings.Split(table.String(), "\n")[1]; !strings.HasPrefix(line, want+",") {
			t.Errorf("%q is written as %q, want %q", text, line, want)
		}
	}
}

func BenchmarkJobs(b *testing.B) {
	for _, jobs := range []int{1, 2} {
		b.Run(fmt.Sprint(jobs), func(b *testing.B) {
			for b.Loop() {
				run(b, open(b, b.TempDir(), "sweep.r1=[1,10,100]", "sweep.gamma=[0,0.02]", "sweep.Ts=[0.5,1]", "sweep.controller=['miqp','wcg']"), jobs)
			}
		})
	}
}

// BenchmarkMemory reports the heap that each of 1,000 finished runs still holds.
func BenchmarkMemory(b *testing.B) {
	values := make([]string, 1000)
	for i := range values {
		values[i] = fmt.Sprint(i)
	}
	for _, seconds := range []int{30, 300} {
		b.Run(fmt.Sprint(seconds, "s"), func(b *testing.B) {
			for b.Loop() {
				before := liveHeap()
				s := run(b, open(b, b.TempDir(), fmt.Sprint("cycle_end_s=", seconds), "horizon=5", "sweep.r1=["+strings.Join(values, ",")+"]"), 2)
				b.ReportMetric((liveHeap()-before)/float64(len(s.rows)), "B/run")
			}
		})
	}
}

func liveHeap() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}
