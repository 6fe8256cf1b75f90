package logfile

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/table/cell"
	"github.com/hevsim/hevsim/internal/table/grid"
	"github.com/hevsim/hevsim/internal/table/heading"
)

// A blockRow is the part of a row that lies in one block.
type blockRow struct {
	grid.Row
	block int
	time  float64
}

// stackBlocks joins blocks of columns that stand side by side and continue one
// another, as regulations print a cycle: time, speed, time, speed, and so on.
// Blocks that cover the same times are different cycles, and are left as they are.
func (r *reader) stackBlocks() error {
	if _, err := r.lookUp(r.columns[heading.Speed]); r.signals != nil || r.timeStep > 0 || err == nil && r.columns[heading.Speed] != "" {
		return nil
	}
	blocks, time := r.findBlocks()
	sample := func(yield func(grid.Row, error) bool) {
		for _, row := range r.sample {
			if !yield(row, nil) {
				return
			}
		}
	}
	if rows, _ := cutIntoBlocks(sample, blocks, time); !r.continueEachOther(rows, len(blocks)) {
		return nil
	}
	rows, err := cutIntoBlocks(r.data, blocks, time)
	if err != nil || !r.continueEachOther(rows, len(blocks)) {
		return err
	}
	r.notef("%d blocks of columns stand side by side and continue one another; they are joined in the order of time", len(blocks))
	end := slices.Max(blocks[0]) + 1
	r.names, r.headings, r.width, r.rearranged = r.names[:min(end, len(r.names))], r.headings[:min(end, len(r.headings))], end, true
	return r.replaceData(func(yield func(grid.Row, error) bool) {
		for _, row := range rows {
			if !yield(row.Row, nil) {
				return
			}
		}
	})
}

// findBlocks returns the columns of each block, and which of them is the time.
// Blocks start with a time and repeat their headings; without any, they are pairs.
func (r *reader) findBlocks() (blocks [][]int, time int) {
	filled, size := filledColumns(r.sample), 2
	if r.names != nil {
		isTime := func(i int) bool { return at(r.headings, i).Quantity == heading.Time }
		time = slices.IndexFunc(filled, isTime)
		size = 1 + slices.IndexFunc(filled[time+1:], isTime)
	}
	if size < 2 || time < 0 || time >= size || len(filled) < 2*size || len(filled)%size != 0 {
		return nil, 0
	}
	for k, i := range filled {
		h, first := at(r.headings, i), at(r.headings, filled[k%size])
		if h.Quantity != first.Quantity || h.Unit != first.Unit {
			return nil, 0
		}
	}
	return slices.Collect(slices.Chunk(filled, size)), time
}

// cutIntoBlocks returns the parts of rows, each moved to the columns of the first
// block, in the order of time. A part whose time is no number keeps its place
// after the one above it, for the reader to judge.
func cutIntoBlocks(rows iter.Seq2[grid.Row, error], blocks [][]int, time int) ([]blockRow, error) {
	if blocks == nil {
		return nil, nil
	}
	var parts []blockRow
	above := make([]float64, len(blocks))
	for row, err := range rows {
		if err != nil {
			return nil, err
		}
		for b, columns := range blocks {
			cells := make([]string, slices.Max(blocks[0])+1)
			for k, i := range columns {
				cells[blocks[0][k]] = at(row.Cells, i)
			}
			if t, ok := cell.Number(strings.Replace(at(row.Cells, columns[time]), ",", ".", 1), cell.Point); ok {
				above[b] = t
			}
			if len(grid.Filled(cells)) > 0 && !isComment(row) {
				parts = append(parts, blockRow{grid.Row{Number: row.Number, Cells: cells}, b, above[b]})
			}
		}
	}
	slices.SortStableFunc(parts, func(a, b blockRow) int { return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.block, b.block)) })
	return parts, nil
}

// continueEachOther reports whether the blocks' times make one series. Under a
// header, they must seldom coincide and mostly stay within a block; without one,
// they must step evenly, since two other columns might rise as well.
func (t *table) continueEachOther(rows []blockRow, blocks int) bool {
	if len(rows) < 2*blocks || blocks == 0 {
		return false
	}
	shared, switches, uneven := 0, 0, 0
	step := rows[1].time - rows[0].time
	for i := 1; i < len(rows); i++ {
		dt, other := rows[i].time-rows[i-1].time, rows[i].block != rows[i-1].block
		shared, switches = shared+count(other && dt == 0), switches+count(other)
		uneven += count(math.Abs(dt-step) > 1e-6*step && !(other && dt == 0))
	}
	// The sample of a long table is the top of each block, with a leap to the next.
	even := step > 0 && (uneven == 0 || len(t.sample) > 100 && uneven < blocks && switches < blocks)
	return 3*shared < len(rows) && (even || t.names != nil && 3*switches <= len(rows))
}
