package search

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/hevsim/hevsim/internal/pareto"
)

// Front returns the trials on the Pareto front of Axes, by rising x, and of equals the first.
// It is nil without Axes.
func (s *Search) Front() []*Trial {
	if s.Axes == nil {
		return nil
	}
	best := s.Best()
	front := pareto.Front(s.Trials, func(t *Trial) (x, y float64) { return s.Axes(t, best) })
	return slices.CompactFunc(front, func(a, b *Trial) bool {
		ax, _ := s.Axes(a, best)
		bx, _ := s.Axes(b, best)
		return ax == bx
	})
}

// These were chosen on two made-up fronts of three keys, with eight seeds each.
const (
	frontGenerations        = 12 // in a round, for each key
	mostApart               = 5  // places on the front between a child's place and either parent
	leastSpread, mostSpread = 0.02, 0.3
)

// advanceFront improves the Pareto front by an evolutionary algorithm, with the front as its population.
func (s *Search) advanceFront(ctx context.Context, random *rand.Rand) error {
	for range frontGenerations * len(s.Ranges) {
		front := s.Front()
		if front == nil {
			return nil
		}
		lengths, last := s.lengthsAlong(front), len(front)-1
		children := make([][]float64, population)
		for i := range children {
			// Children are spread evenly along the front, however its members crowd.
			share := (float64(i) + random.Float64()) / population
			k := sort.SearchFloat64s(lengths, share*lengths[last])
			a, b := front[max(k-1-random.IntN(mostApart), 0)], front[min(k+random.IntN(mostApart), last)]
			children[i] = child(s.position(a), s.position(b), random)
		}
		if _, err := s.try(ctx, children...); err != nil {
			return err
		}
	}
	return nil
}

// child returns a + F × (b − a) for a random F from −½ to 1½, which is the extended line recombination
// of Mühlenbein and Schlierkamp-Voosen (1993). That fills a front's gaps and extends its ends. To move it
// forward, one key, and each other by the toss of a coin, gets normal noise of a log-uniform spread.
func child(a, b []float64, random *rand.Rand) []float64 {
	f, spread := 2*random.Float64()-0.5, leastSpread*math.Pow(mostSpread/leastSpread, random.Float64())
	position, moved := make([]float64, len(a)), random.IntN(len(a))
	for j := range position {
		position[j] = a[j] + f*(b[j]-a[j])
		if j == moved || random.IntN(2) == 0 {
			position[j] += spread * random.NormFloat64()
		}
	}
	return position
}

// lengthsAlong returns the length of the front up to each member, with each axis scaled to the front's extent.
func (s *Search) lengthsAlong(front []*Trial) []float64 {
	best := s.Best()
	apart := func(a, b *Trial) (x, y float64) {
		ax, ay := s.Axes(a, best)
		bx, by := s.Axes(b, best)
		return bx - ax, by - ay
	}
	width, height := apart(front[0], front[len(front)-1])
	lengths := make([]float64, len(front))
	for i := 1; i < len(front); i++ {
		x, y := apart(front[i-1], front[i])
		lengths[i] = lengths[i-1] + math.Hypot(x/cmp.Or(width, 1), y/cmp.Or(height, 1))
	}
	return lengths
}
