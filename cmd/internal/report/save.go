package report

import (
	"io"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/hevsim/hevsim/cmd/internal/outfile"
	"github.com/hevsim/hevsim/plots"
)

// SaveFigures writes each figure into dir in each format, as NAME.FORMAT, on all cores.
func SaveFigures(dir *outfile.Dir, figures []plots.Figure, formats ...plots.Format) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, format := range formats {
		for _, f := range figures {
			group.Go(func() error {
				return dir.Write(f.Name+"."+string(format), func(w io.Writer) error { return f.Write(w, format) })
			})
		}
	}
	return group.Wait()
}
