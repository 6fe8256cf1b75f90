package sweep

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"io"
	"os"

	"github.com/hevsim/hevsim/cmd/internal/outfile"
	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/cmd/internal/version"
)

const (
	runsDir      = "runs"
	recordFormat = "hevsim-run/1"
)

// A record is the file of one finished run.
type record struct {
	Format   string          `json:"format"`
	Version  string          `json:"version"`
	Scenario string          `json:"scenario"`
	Summary  results.Summary `json:"summary"`
}

// runID names a run by all that its result depends on, the program included.
func runID(r *scenario.Run) string {
	sum := sha256.Sum256(append(r.Fingerprint(), version.Build()...))
	return hex.EncodeToString(sum[:12])
}

// A store keeps each record in a file of its own, so that writers never meet.
type store struct{ dir *outfile.Dir }

func openStore(parent *outfile.Dir) (store, error) {
	dir, err := parent.Sub(runsDir)
	return store{dir}, err
}

// load returns nil unless a whole record is there.
func (s store) load(id string) *results.Summary {
	var r record
	data, err := os.ReadFile(s.dir.Path(id + ".json"))
	if err != nil || json.Unmarshal(data, &r) != nil || r.Format != recordFormat {
		return nil
	}
	return figuresOnly(r.Summary)
}

func (s store) save(id string, run *scenario.Run, summary results.Summary) error {
	return s.dir.Write(id+".json", func(w io.Writer) error {
		return results.WriteJSON(w, record{recordFormat, version.String(), string(run.TOML()), summary})
	})
}

// figuresOnly drops the parts of a summary that grow with the cycle.
func figuresOnly(s results.Summary) *results.Summary {
	s.Misses, s.Phases = nil, nil
	return &s
}
