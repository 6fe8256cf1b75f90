package results

import (
	"encoding/json"
	"io"
	"path/filepath"
	"slices"

	"github.com/hevsim/hevsim/cmd/internal/outfile"
	"github.com/hevsim/hevsim/cmd/internal/report"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/cmd/internal/version"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/plots"
)

const (
	summaryFile  = "summary.json"
	traceFile    = "trace.csv"
	scenarioFile = "scenario.toml"
	reportFile   = "report.html"
)

// The names of the plots, in the report's order. They are needed before there is a result to draw.
var (
	sharedPlots = []string{
		"speed", "corridor", "soc", "fuel", "power", "engine", "engine-map", "battery", "audit", "solver",
	}
	runPlots        = append([]string{"overview"}, sharedPlots...)
	comparisonPlots = append([]string{"compare"}, sharedPlots...)
)

// A Folder is where a command's results go.
type Folder struct {
	*outfile.Dir
	look  Look
	drawn *[]string // the plots written so far, in it and in the folders within it
}

// Open makes the folder and checks that it can take a report.
func Open(path string, look Look) (*Folder, error) {
	dir, err := outfile.Open(path)
	if err != nil {
		return nil, err
	}
	return &Folder{dir, look, new([]string)}, dir.Check(reportFile)
}

// within returns a folder in f, with the same kinds of plot.
func (f *Folder) within(name string) (*Folder, error) {
	dir, err := f.Sub(name)
	return &Folder{dir, f.look, f.drawn}, err
}

// CheckRun finds out before a run whether one of its files would replace a user's.
func (f *Folder) CheckRun() error {
	return f.Check(append(f.plotFiles(runPlots), summaryFile, traceFile, scenarioFile)...)
}

// plotFiles returns the files of the named plots, in the folder's formats.
func (f *Folder) plotFiles(names []string) []string {
	var files []string
	for _, name := range names {
		for _, format := range f.look.Formats {
			if f.look.draws(name) {
				files = append(files, name+"."+string(format))
			}
		}
	}
	return files
}

// SaveRun writes the files of one run. The summary comes last, and so marks a whole set.
func (f *Folder) SaveRun(o Outcome, s Summary) error {
	if err := f.saveInputs(o.Run.Files()); err != nil {
		return err
	}
	if err := f.WriteFile(scenarioFile, o.Run.TOML()); err != nil {
		return err
	}
	if err := f.Write(traceFile, func(w io.Writer) error { return writeTrace(w, o.Result) }); err != nil {
		return err
	}
	return f.Write(summaryFile, func(w io.Writer) error { return WriteJSON(w, s) })
}

func (f *Folder) saveInputs(files []*scenario.File) error {
	for _, file := range files {
		dir, err := f.Sub(scenario.InputDir)
		if err != nil {
			return err
		}
		if err := dir.WriteFile(file.Name, file.Data); err != nil {
			return err
		}
	}
	return nil
}

// CheckComparison is CheckRun for a comparison and the folder of each controller.
func (f *Folder) CheckComparison(runs []*scenario.Run) error {
	for _, run := range runs {
		own, err := f.within(run.Controller())
		if err != nil {
			return err
		}
		if err := own.CheckRun(); err != nil {
			return err
		}
	}
	return f.Check(f.plotFiles(comparisonPlots)...)
}

// SaveComparison writes a folder for each controller, and the comparison beside them.
func (f *Folder) SaveComparison(outcomes Outcomes, notes []string) error {
	var all []*mpc.Result
	for i, summary := range outcomes.Summaries() {
		own, err := f.within(summary.Controller)
		if err != nil {
			return err
		}
		if err := own.SaveRun(outcomes[i], summary); err != nil {
			return err
		}
		if err := own.savePlots(f.look.choose(f.Plots(outcomes[i].Result))); err != nil {
			return err
		}
		all = append(all, outcomes[i].Result)
	}
	return f.SaveReport(outcomes.Page(notes, f.withPanels(plots.Compare(all), all...)))
}

// Plots returns the figures of one run.
func (f *Folder) Plots(r *mpc.Result) []plots.Figure { return f.withPanels(plots.Run(r), r) }

// withPanels gives the overview among some results' figures the panels that the user chose.
func (f *Folder) withPanels(figures []plots.Figure, results ...*mpc.Result) []plots.Figure {
	for i, figure := range figures {
		if f.look.panels != nil && !slices.Contains(sharedPlots, figure.Name) {
			figures[i] = plots.Overview(results, f.look.panels...)
			figures[i].Name = figure.Name
		}
	}
	return figures
}

// savePlots writes the figures, and removes the plots that hevsim left there
// earlier, since they show other results.
func (f *Folder) savePlots(figures []plots.Figure) error {
	var names []string
	for _, figure := range figures {
		names = append(names, figure.Name)
	}
	*f.drawn = append(*f.drawn, names...)
	files := f.plotFiles(names)
	stale := func(name string) bool {
		return slices.Contains([]string{".png", ".svg", ".pdf"}, filepath.Ext(name)) && !slices.Contains(files, name)
	}
	if err := report.SaveFigures(f.Dir, figures, f.look.Formats...); err != nil {
		return err
	}
	return f.Prune(stale)
}

// SaveReport writes the page's figures as plots, and then the page.
func (f *Folder) SaveReport(page report.Page) error {
	page.Figures = f.look.choose(page.Figures)
	if err := f.savePlots(page.Figures); err != nil {
		return err
	}
	page.Version = version.String()
	return f.Write(reportFile, page.Write)
}

// ReportPath returns the path of the folder's report.
func (f *Folder) ReportPath() string { return f.Path(reportFile) }

// WriteJSON writes v as one indented JSON value.
func WriteJSON[T any](w io.Writer, v T) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(v)
}
