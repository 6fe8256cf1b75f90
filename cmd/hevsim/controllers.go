package main

import (
	"slices"
	"strings"

	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/suggest"
)

// comparedRuns returns the study's run under each value of --controllers, which is
// the name of a controller or the path of a trace.
func comparedRuns(study *scenario.Study, controllers []string) ([]*scenario.Run, error) {
	const flag = "--controllers"
	if len(controllers) == 0 {
		return nil, fault.At(flag, "", "name at least one of %s", strings.Join(scenario.Controllers(), ", "))
	}
	var runs []*scenario.Run
	listed := map[string]bool{}
	for _, controller := range controllers {
		var err error
		if controller = strings.TrimSpace(controller); !scenario.IsTrace(controller) {
			if controller, err = suggest.Match("controller", controller, scenario.Controllers()); err != nil {
				return nil, fault.In(flag, err)
			}
		}
		if listed[controller] {
			return nil, fault.At(flag, "", "%s is listed twice", controller)
		}
		listed[controller] = true
		study.SetFlag(flag, "controller", controller)
		run, err := study.Run()
		if err != nil {
			return nil, err
		}
		runs = append(runs, uniquelyNamed(run, runs))
	}
	return runs, nil
}

// uniquelyNamed numbers a replay whose name is that of an earlier run. Each name
// becomes a folder, and Windows and macOS ignore the letter case of those.
func uniquelyNamed(run *scenario.Run, earlier []*scenario.Run) *scenario.Run {
	unique := run
	clashes := func(other *scenario.Run) bool { return strings.EqualFold(other.Controller(), unique.Controller()) }
	for n := 2; slices.ContainsFunc(earlier, clashes); n++ {
		unique = run.Numbered(n)
	}
	return unique
}
