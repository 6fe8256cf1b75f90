// Package plant lets another program be the controller. The two exchange one JSON
// object a line: an observation goes out, and a command or a reset comes in.
package plant

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/hevsim/hevsim/cmd/internal/replay"
	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/vehicle"
)

// ControllerName labels the client in results.
const ControllerName = "external"

// A Session is any number of drives of one trip, under one client.
type Session struct {
	Trip    *mpc.Trip
	Preview int // steps after the coming one that each observation shows

	// Finish receives each whole drive, before the client hears that it is done.
	Finish func(result *mpc.Result, overruled replay.Departures) (results.Summary, error)
}

// Serve talks with a client until its input ends. That is an error in the middle
// of a drive, and before any drive is whole.
func (s Session) Serve(ctx context.Context, in io.Reader, out io.Writer) error {
	c := &client{Session: s, requests: newRequestReader(in), out: json.NewEncoder(out), trip: s.Trip}
	// A read cannot be interrupted, so the talk runs in the background and Ctrl-C leaves it
	// behind. Reading alone in the background would cost each step a switch of threads.
	ended := make(chan error, 1)
	go func() { ended <- c.serve(ctx) }()
	select {
	case err := <-ended:
		return err
	case <-ctx.Done():
		c.finishing.Lock() // for good: a drive is saved whole, or not at all
		return ctx.Err()
	}
}

func (c *client) serve(ctx context.Context) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("internal error: %v", p)
		}
	}()
	for {
		err := c.drive(ctx)
		switch {
		case errors.Is(err, errReset):
			continue
		case errors.Is(err, io.EOF) && c.idle():
			return nil
		case errors.Is(err, io.EOF):
			return fmt.Errorf("the input ended at %g s of %g s, so this drive has no results",
				c.trip.Cycle.Time[c.steps], c.trip.Cycle.Duration())
		}
		if bad, ok := errors.AsType[*fault.Error](err); ok {
			return bad // It names the line, which says more than the time that mpc.Run adds.
		}
		return err
	}
}

// errReset ends a drive so that the next can begin.
var errReset = errors.New("reset")

// A client is the other program, as an [mpc.Controller].
type client struct {
	Session
	requests  *requestReader
	out       *json.Encoder
	finishing sync.Mutex // held during Finish
	finished  bool       // at least one drive

	// Of the current drive.
	trip      *mpc.Trip
	rehearse  replay.Rehearsal
	steps     int // driven so far
	overruled replay.Departures
	last      lastStep
}

// idle reports whether the client has a whole drive behind it, and none under way.
func (c *client) idle() bool {
	return c.finished && (c.steps == 0 || c.steps == c.trip.Steps())
}

// drive does one drive, and returns the error, or errReset, that follows or ends it.
func (c *client) drive(ctx context.Context) error {
	var end vehicle.State
	result, err := mpc.Run(ctx, c.trip, c, mpc.RunOptions{
		OnStep: func(k int, _ vehicle.Command, step vehicle.Step) error {
			c.steps, end = k+1, step.To
			c.last.record(&step)
			return nil
		},
	})
	if err != nil {
		return err
	}
	summary, err := c.finish(result)
	if err != nil {
		return err
	}
	c.finished = true
	final := observe(c.trip, c.trip.Steps(), end, c.last, c.Preview)
	final.Done, final.Summary = true, &summary
	r, err := c.exchange(&final)
	if err != nil {
		return err
	}
	return r.faultf(`the drive has ended; send {"reset": true} for another, or close the input`)
}

func (c *client) finish(result *mpc.Result) (results.Summary, error) {
	c.finishing.Lock()
	defer c.finishing.Unlock()
	return c.Finish(result, c.overruled)
}

// Name implements [mpc.Controller].
func (c *client) Name() string { return ControllerName }

// Start implements [mpc.Controller].
func (c *client) Start(context.Context, *mpc.Trip) error {
	c.steps, c.overruled, c.last = 0, nil, lastStep{}
	return nil
}

// SetRehearsal is called by [mpc.Run].
func (c *client) SetRehearsal(rehearse replay.Rehearsal) { c.rehearse = rehearse }

// Control implements [mpc.Controller].
func (c *client) Control(_ context.Context, k int, s vehicle.State) (vehicle.Command, error) {
	o := observe(c.trip, k, s, c.last, c.Preview)
	r, err := c.exchange(&o)
	if err != nil {
		return vehicle.Command{}, err
	}
	command, err := r.command(c.trip.Vehicle, o.TargetSpeed)
	if err != nil {
		return command, err
	}
	command = replay.WithGear(command, c.trip, k, s)
	departure, limit := c.judge(k, command)
	c.last.Overruled, c.last.Limit = departure != nil, limit
	if departure != nil {
		c.overruled = append(c.overruled, *departure)
	}
	return command, nil
}

// exchange sends an observation and returns the command that answers it. If the answer
// is a reset, it sets the trip of the next drive and returns errReset.
func (c *client) exchange(o *observation) (r request, err error) {
	if err := c.out.Encode(o); err != nil {
		return r, fmt.Errorf("cannot write to the client: %w", err)
	}
	if r, err = c.requests.next(); err != nil || !r.reset {
		return r, err
	}
	next := c.Trip
	if r.socStart != nil {
		if next, err = next.From(*r.socStart); err != nil {
			return r, r.faultf("%w", err)
		}
	}
	c.trip = next
	return r, errReset
}
