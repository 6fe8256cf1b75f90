package mapfit

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

// A planted machine follows the loss model exactly, so the fit must find it even where no point lies.
func TestAPlantedModelIsFoundBeyondItsPoints(t *testing.T) {
	loss := func(speed, torque float64) float64 {
		return 200 + 0.5*speed + 3e-7*speed*speed*speed + 0.15*torque*torque
	}
	random := rand.New(rand.NewPCG(3, 4))
	points := make([]Point, 40)
	for i := range points {
		speed, torque := 200+600*random.Float64(), 30+100*random.Float64()
		points[i] = Point{speed, torque, loss(speed, torque)}
	}
	points[7].Value *= 10
	speeds, torques := []float64{0, 250, 500, 750, 1000}, []float64{0, 50, 100, 150}
	fit := New(points, speeds, torques, Losses, false)
	if !slices.Equal(fit.Outliers, []int{7}) || fit.Smoothed {
		t.Errorf("got %+v", fit)
	}
	leastPerWatt := math.Inf(1)
	for _, p := range points {
		leastPerWatt = min(leastPerWatt, p.Value/(p.Speed*p.Torque))
	}
	for i, speed := range speeds {
		for j, torque := range torques {
			if got, want := fit.Table[i][j], max(loss(speed, torque), leastPerWatt*speed*torque); math.Abs(got/want-1) > 1e-4 {
				t.Errorf("at %g rad/s and %g Nm: got %g W, want %g", speed, torque, got, want)
			}
		}
	}
	slices.Reverse(points)
	if !reflect.DeepEqual(New(points, speeds, torques, Losses, false).Table, fit.Table) {
		t.Error("the order of the points matters")
	}
}

func TestUpperEdgeFillsANotch(t *testing.T) {
	var points []Point
	for speed, top := range map[float64]float64{100: 80, 200: 100, 300: 40, 400: 120, 500: 100} {
		for torque := 20.0; torque <= top; torque += 20 {
			points = append(points, Point{speed, torque, 1})
		}
	}
	edge := UpperEdge(points)
	if want := []float64{80, 100, 100, 120, 100}; !slices.Equal(edge.Torques, want) || edge.Flat() {
		t.Errorf("got %+v, want %v", edge, want)
	}
	constant := func(torque float64) func(float64) float64 { return func(float64) float64 { return torque } }
	if !edge.Fits(func(speed float64) float64 { return min(75+speed/8, 120) }) || edge.Fits(constant(100)) || edge.Fits(constant(200)) {
		t.Error("a limit fits only between the highest points and the next level")
	}
}
