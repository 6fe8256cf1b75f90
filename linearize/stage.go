package linearize

import (
	"github.com/hevsim/hevsim/internal/course"
	"github.com/hevsim/hevsim/vehicle"
)

// A stage is what the model keeps of one period while that moves through the horizon.
type stage struct {
	placed   bool
	road     Road
	from, to float64 // road speeds that the car can drive
	course   course.Course

	anchors []anchor  // one for each of the car's gears, from the lowest
	ablest  *anchor   // the highest gear that can drive the period, or else the strongest
	chosen  []*anchor // those that the model offers; the first is on the cheapest sequence of gears
}

// serves reports whether the stage still describes a period.
func (s *stage) serves(from float64, road Road, pack *vehicle.Pack) bool {
	if !s.placed || s.from != from || s.road != road {
		return false
	}
	a := s.chosen[0]
	return !a.fitted || a.on.Value <= pack.MaxPower
}

// offering returns the anchor with which the stage offers a gear, or else that on the cheapest sequence of gears.
func (s *stage) offering(gear int) *anchor {
	for _, a := range s.chosen {
		if a.duty.Gear() == gear {
			return a
		}
	}
	return s.chosen[0]
}

// place anchors period t, which begins at a road speed, in each gear.
func (m *Model) place(t int, from float64, road Road, kept vehicle.EnginePoint, gramsPerSOC float64) {
	s, pack := m.stages[t], m.packOf(t)
	if t < len(m.Courses) {
		s.course = m.Courses[t]
		s.course.From = from
	} else {
		s.course.Reset(from)
		s.course.Add(course.Leg{Speed: road.Speed, Grade: road.Grade, Duration: m.ts})
	}
	ablest := m.v.DutyOn(&s.course, pack)
	s.placed, s.road, s.from, s.to = true, road, from, s.course.Whole().Speed
	for i := range s.anchors {
		a, gear := &s.anchors[i], m.lowestGear+i
		a.inLegs = len(s.course.Legs()) > 1
		if gear == ablest.Gear() {
			a.duty, a.engages, s.ablest = ablest, true, a
		} else {
			a.duty, a.engages = ablest.InGear(gear)
		}
		a.aimAt(kept, pack, gramsPerSOC)
	}
	s.chosen = append(s.chosen[:0], s.ablest)
}

// packOf returns the battery that period t is planned with. The first period is driven as it is
// planned, so its limits also keep the SOC in its window.
func (m *Model) packOf(t int) *vehicle.Pack {
	if t == 0 {
		return &m.firstPack
	}
	return &m.pack
}
