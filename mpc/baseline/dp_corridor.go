package baseline

import (
	"context"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/internal/corridor"
)

// atBestSpeeds returns a trip to follow in place of one in a corridor. Its cycle has the best speeds
// that dynamic programming finds there, and the grades that the car meets at those speeds.
func atBestSpeeds(ctx context.Context, trip *mpc.Trip) (*mpc.Trip, error) {
	c, cycle := trip.Corridor(), *trip.Cycle
	bounds := corridor.Bounds{Metres: c.LagMetres, Seconds: c.LagSeconds, TopSpeed: cycle.TopSpeed()}
	route := corridor.NewRoute(bounds, trip.Ts, cycle.Speed, cycle.Grade)
	var err error
	cycle.Speed, cycle.Grade, err = route.Plan(ctx, trip.Vehicle)
	if err != nil {
		return nil, err
	}
	return trip.Following(&cycle)
}
