package vehicle

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/vehicle/internal/mapfile"
	"github.com/hevsim/hevsim/vehicle/internal/mapfit"
	"github.com/hevsim/hevsim/vehicle/internal/smooth"
)

// newMeasured reports how a file became the component's table.
func newMeasured(c component, path string, file *mapfile.Map, fit *mapfit.Fit, limitNotes ...string) *measured {
	m := &measured{fileName: filepath.Base(path), data: file.Data, likelyUnit: file.LikelyUnit}
	table := smooth.NewSurface(*c.speed, *c.torque, *c.table, c.maxSpeed != nil)
	var outliers []string
	for i, p := range file.Points {
		_, outlier := slices.BinarySearch(fit.Outliers, i)
		excess := p.Value/table.At(p.Speed, p.Torque) - 1
		m.points = append(m.points, MapPoint{Speed: p.Speed, Torque: p.Torque, Excess: excess, LeftOut: outlier})
		if outlier {
			outliers = append(outliers, fmt.Sprintf("%s (%+.0f %%)", p.Cell, 100*excess))
		}
	}
	notes := slices.Concat(file.Notes, limitNotes, []string{rangeNote(c), filledNote(c, m.points)})
	if fit.Smoothed {
		notes = append(notes, fmt.Sprintf("smoothed a scatter of %.1f %% (RMS); map_exact = true would keep it", 100*fit.Scatter))
	}
	for _, note := range notes {
		if note != "" {
			m.notes = append(m.notes, fmt.Sprintf("%s: %s: %s", c.key("map"), path, note))
		}
	}
	for _, warning := range file.Warnings {
		m.warnings = append(m.warnings, fmt.Sprintf("%s: %s: %s", c.key("map"), path, warning))
	}
	if n := len(outliers); n > 0 {
		const mostListed = 5
		if n > mostListed {
			outliers = append(outliers[:mostListed], fmt.Sprintf("and %d more", n-mostListed))
		}
		const format = "%s: %s: left out values that lie far from their neighbours: %s"
		m.warnings = append(m.warnings, fmt.Sprintf(format, c.key("map"), path, strings.Join(outliers, "; ")))
	}
	return m
}

// rangeNote says what the component can do, since a map of part load alone makes it smaller.
func rangeNote(c component) string {
	speeds, power := *c.speed, 0.0
	for i, speed := range speeds {
		power = max(power, speed*(*c.maxTorque)[i])
	}
	return fmt.Sprintf("the %s runs from %.0f to %.0f rpm, and gives up to %.4g Nm and %.3g kW",
		c.Name, speeds[0]*rpmPerRadS, last(speeds)*rpmPerRadS, slices.Max(*c.maxTorque), power/1000)
}

// filledNote says which parts of the table, up to the limit of torque, rest on the model.
func filledNote(c component, points []MapPoint) string {
	least, most := MapPoint{Speed: math.Inf(1), Torque: math.Inf(1)}, MapPoint{}
	speeds, torques := *c.speed, *c.torque
	// A cell is measured if a point lies in it or on its border.
	hasPoint := map[[2]int]bool{}
	cellsAt := func(axis []float64, x float64) []int {
		const rounding = 1e-4
		below, _ := slices.BinarySearch(axis, x*(1-rounding))
		above, _ := slices.BinarySearch(axis, x*(1+rounding)+rounding)
		return []int{below - 1, above - 1}
	}
	for _, p := range slices.DeleteFunc(slices.Clone(points), func(p MapPoint) bool { return p.LeftOut }) {
		least.Speed, least.Torque = min(least.Speed, p.Speed), min(least.Torque, p.Torque)
		most.Speed, most.Torque = max(most.Speed, p.Speed), max(most.Torque, p.Torque)
		for _, i := range cellsAt(speeds, p.Speed) {
			for _, j := range cellsAt(torques, p.Torque) {
				hasPoint[[2]int{i, j}] = true
			}
		}
	}
	var parts []string
	const margin = 0.01 // a sliver is not worth a word
	for _, part := range []struct {
		filled bool
		text   string
	}{
		{least.Torque > margin*most.Torque, fmt.Sprintf("below %.4g Nm", least.Torque)},
		{slices.Max(*c.maxTorque) > (1+margin)*most.Torque, fmt.Sprintf("above %.4g Nm", most.Torque)},
		{least.Speed > speeds[0]+margin*most.Speed, fmt.Sprintf("below %.0f rpm", least.Speed*rpmPerRadS)},
		{last(speeds) > (1+margin)*most.Speed, fmt.Sprintf("above %.0f rpm", most.Speed*rpmPerRadS)},
	} {
		if part.filled {
			parts = append(parts, part.text)
		}
	}
	gaps := 0
	for i := range len(speeds) - 1 {
		for j := range len(torques) - 1 {
			within := speeds[i] >= least.Speed && speeds[i+1] <= most.Speed && torques[j] >= least.Torque && torques[j+1] <= (*c.maxTorque)[i]
			if within && !hasPoint[[2]int{i, j}] {
				gaps++
			}
		}
	}
	if gaps > 0 {
		parts = append(parts, fmt.Sprintf("%d of the cells between the points", gaps))
	}
	if parts == nil {
		return ""
	}
	return "filled by " + c.physics.Name + ": " + strings.Join(parts, ", ")
}
