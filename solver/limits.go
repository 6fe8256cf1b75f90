package solver

import (
	"context"
	"time"
)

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
