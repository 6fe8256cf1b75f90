// Package logfile reads a drive cycle from a user's table or log. It finds the
// header, chooses the columns and repairs a logger's faults; [read] lists the steps.
package logfile

import (
	"slices"

	"github.com/hevsim/hevsim/drivecycles/internal/series"
)

// Limits on a cycle, well above what a road vehicle or its log comes to.
const (
	MaxDuration = 14 * day  // s
	MaxSpeed    = 500 * kmh // m/s
	MaxGrade    = 1.0       // 45 degrees
	MinStep     = 0.001     // s
)

// GentleAcceleration, in m/s², is within every built-in cycle's own. It joins speeds that a cycle leaves apart.
const GentleAcceleration = 1.0

const kmh, mph = 1 / 3.6, 0.44704 // m/s

// These are the types of package drivecycles, as far as a file fills them.
type (
	Trace struct {
		Time, Speed, Grade []float64
		Soaks              []Soak
	}
	Soak    struct{ Time, Duration float64 }
	Reading struct {
		Format  string
		Columns []Column
		Notes   []string
		Raw     *Trace
	}
	Column struct {
		Quantity   string
		Number     int
		Name, Unit string
	}
)

func (c *Trace) Duration() float64 { return c.Time[len(c.Time)-1] }
func (c *Trace) TopSpeed() float64 { return slices.Max(c.Speed) }
func (c *Trace) Distance() float64 { return series.Integrate(c.Time, c.Speed)[len(c.Time)-1] }
