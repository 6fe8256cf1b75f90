package solver

import (
	"context"
	"fmt"
	"time"

	"github.com/hevsim/hevsim/internal/hcp"
)

// Formulation is a way to relax a problem. Package cuts holds all that there
// are; the interface cannot be implemented outside this module.
type Formulation interface {
	hcp.Formulation
}

// Options steer a solve. The zero Options solve the problem as written, to a
// gap of 1e-6, with no limit.
type Options struct {
	// Formulation is the relaxation that bounds each node. Nil means MIQP.
	Formulation Formulation

	// Gap is the largest (Objective − Bound) / max(|Objective|, 1) that counts
	// as optimal. Zero means 1e-6. Where the sizes of the cost's terms sum to less
	// than 1, that sum takes the place of the 1, so the unit of cost does not matter.
	Gap float64

	NodeLimit int           // zero means none
	TimeLimit time.Duration // zero means none

	// Plain turns off all that is not the paper's formulation (presolve, tail
	// bounds, centred squares), and runs the root's cutting loop until no cut is left. It is
	// ignored for a problem with a box as wide as 1e6, and for one that rounding errors defeat.
	Plain bool
}

func (o Options) validate() error {
	switch {
	case !(o.Gap >= 0 && o.Gap <= 1):
		return fmt.Errorf("gap is %g; it must be from 0 to 1", o.Gap)
	case o.NodeLimit < 0:
		return fmt.Errorf("node limit is %d; it must not be negative", o.NodeLimit)
	case o.TimeLimit < 0:
		return fmt.Errorf("time limit is %v; it must not be negative", o.TimeLimit)
	}
	return nil
}

// limits end a search early.
type limits struct {
	ctx      context.Context
	deadline time.Time // zero for none
	nodes    int       // zero for none

	met    bool // no more nodes may start
	halted bool // the work in hand must stop too
}

func newLimits(ctx context.Context, o *Options) limits {
	l := limits{ctx: ctx, nodes: o.NodeLimit}
	if o.TimeLimit > 0 {
		l.deadline = time.Now().Add(o.TimeLimit)
	}
	return l
}

// interrupted reports whether the time is up or the context is done.
func (l *limits) interrupted() bool {
	if l.ctx.Err() != nil || !l.deadline.IsZero() && time.Now().After(l.deadline) {
		l.met, l.halted = true, true
	}
	return l.halted
}

// allow reports whether a node may follow the given number of them.
func (l *limits) allow(nodes int) bool {
	if l.interrupted() || l.nodes > 0 && nodes >= l.nodes {
		l.met = true
	}
	return !l.met
}
