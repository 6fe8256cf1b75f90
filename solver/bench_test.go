package solver_test

import (
	"path"
	"testing"

	"github.com/hevsim/hevsim/cuts"
	"github.com/hevsim/hevsim/solver"
)

// BenchmarkCold solves each test problem with a new Solver, set-up included.
func BenchmarkCold(b *testing.B) {
	for _, known := range knownProblems(b, "hev", "medium", "synthetic") {
		b.Run(known.file, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if r, err := solver.New(solver.Options{Formulation: cuts.WCG}).Solve(b.Context(), known.problem); err != nil || r.Status != solver.Optimal {
					b.Fatal(r, err)
				}
			}
		})
	}
}

// BenchmarkReused shows that a Solver allocates nothing once its memory fits.
func BenchmarkReused(b *testing.B) {
	for _, known := range knownProblems(b, "hev") {
		b.Run(path.Base(known.file), func(b *testing.B) {
			s := solver.New(solver.Options{Formulation: cuts.WCG})
			again := func() {
				if r, err := s.Solve(b.Context(), known.problem); err != nil || r.Status != solver.Optimal {
					b.Fatal(r, err)
				}
			}
			for range 3 {
				again()
			}
			b.ReportAllocs()
			for b.Loop() {
				again()
			}
		})
	}
}
