package relax

import (
	"math"

	"github.com/hevsim/hevsim/internal/hcp"
)

type Conic struct{}

func (c *Conic) Reset(m *hcp.Model, l hcp.Lifter, interrupted func() bool) {}
func (c *Conic) Effort() int                                               { return 0 }
func (c *Conic) Size() (int, int)                                          { return 0, 0 }
func (c *Conic) Solve(modes []hcp.ModeSet, cutoff, accuracy float64, weights [][]float64) float64 {
	return math.Inf(-1)
}
