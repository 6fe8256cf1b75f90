package corridor

import "sort"

// Profile is the road that the traffic has driven, step by step. It gives the grade by place,
// where the car meets it later. The zero Profile is a road of no length at position 0.
type Profile struct {
	start     float64 // m
	stretches []stretch
}

// A stretch has one grade, and begins where the one before it ends.
type stretch struct {
	end   float64 // m
	grade float64
}

// End returns the position at which the road ends.
func (p *Profile) End() float64 {
	if len(p.stretches) == 0 {
		return p.start
	}
	return p.stretches[len(p.stretches)-1].end
}

// Extend adds some metres of road at a grade.
func (p *Profile) Extend(metres, grade float64) {
	if metres > 0 {
		p.stretches = append(p.stretches, stretch{p.End() + metres, grade})
	}
}

// Grade returns the mean grade between two positions. Beyond its ends the road goes on as it was.
func (p *Profile) Grade(from, to float64) float64 {
	if len(p.stretches) == 0 {
		return 0
	}
	first, last := p.find(from), p.find(to)
	if first >= last {
		return p.stretches[first].grade
	}
	rise, at := 0.0, from
	for _, s := range p.stretches[first:last] {
		rise, at = rise+(s.end-at)*s.grade, s.end
	}
	return (rise + (to-at)*p.stretches[last].grade) / (to - from)
}

// find returns the index of the stretch that holds a position, or of the nearest.
func (p *Profile) find(position float64) int {
	return sort.Search(len(p.stretches)-1, func(i int) bool { return p.stretches[i].end > position })
}

// keep drops the stretches that lie wholly outside two positions, and keeps their memory.
func (p *Profile) keep(from, to float64) {
	kept := p.stretches[:0]
	for _, s := range p.stretches {
		if s.end <= min(from, to) {
			p.start = s.end
		} else if s.end <= to {
			kept = append(kept, s)
		}
	}
	p.stretches = kept
}
