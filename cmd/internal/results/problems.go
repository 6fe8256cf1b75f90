package results

import (
	"fmt"
	"regexp"

	"github.com/hevsim/hevsim/cmd/internal/outfile"
	"github.com/hevsim/hevsim/solver"
)

var problemName = regexp.MustCompile(`^step-\d+\.json$`)

// ProblemWriter returns a function that writes each step's problem into a
// folder as an hcp/1 file. The steps of an earlier run are removed first.
func ProblemWriter(path string, steps int) (func(step int, p *solver.Problem) error, error) {
	dir, err := outfile.Open(path)
	if err != nil {
		return nil, err
	}
	digits := max(4, len(fmt.Sprint(steps-1))) // so that the names sort
	return func(step int, p *solver.Problem) error {
		return dir.Write(fmt.Sprintf("step-%0*d.json", digits, step), p.Write)
	}, dir.Prune(problemName.MatchString)
}
