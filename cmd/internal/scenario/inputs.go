package scenario

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/internal/memo"
	"github.com/hevsim/hevsim/internal/userpath"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/vehicle"
)

// InputDir is the folder, beside a saved scenario, that holds copies of the user's files.
const InputDir = "inputs"

// A File is a copy of a user's file, as it was when the run read it.
type File struct {
	Name string // within InputDir
	Data []byte
	sum  [sha256.Size]byte
}

func newFile(name string, data []byte) *File {
	return &File{Name: strings.ToValidUTF8(name, "_"), Data: data, sum: sha256.Sum256(data)}
}

// copies are the files in a run's InputDir.
type copies []*File

// add returns the path by which a saved scenario names f. If another file has
// f's name, in any letter case, the copy gets a number.
func (list *copies) add(f *File) string {
	kept, extension := *f, filepath.Ext(f.Name)
	for n := 2; ; n++ {
		i := slices.IndexFunc(*list, func(other *File) bool { return strings.EqualFold(other.Name, kept.Name) })
		if i < 0 {
			*list = append(*list, &kept)
			return InputDir + "/" + kept.Name
		}
		if (*list)[i].sum == f.sum {
			return InputDir + "/" + (*list)[i].Name
		}
		kept.Name = fmt.Sprintf("%s-%d%s", strings.TrimSuffix(f.Name, extension), n, extension)
	}
}

// A cycleInput is a cycle, with its file unless it is built in.
type cycleInput struct {
	value *drivecycles.Cycle
	file  *File
}

// inputs loads each vehicle and cycle once, however many runs use it.
type inputs struct {
	vehicles vehicle.Loader
	variants memo.Map[variantKey, *variant]
	maps     memo.Map[string, *File]
	cycles   memo.Map[cycleKey, *cycleInput]
	chains   memo.Map[cycleKey, *chain]
	trips    memo.Map[tripKey, *mpc.Trip]

	notes, warnings []string
}

// appendNew appends the lines that the list does not hold yet.
func appendNew(list []string, lines ...string) []string {
	for _, line := range lines {
		if !slices.Contains(list, line) {
			list = append(list, line)
		}
	}
	return list
}

// blameMissing adds where a file was named to the error that it is not there.
func (list settings) blameMissing(err error, key, path string) error {
	if userpath.Exists(path) {
		return err
	}
	return list.blame(err, key)
}

// path returns the file that a key's value names; see [userpath.Resolve].
func (list settings) path(key, name string, isBuiltin func(string) bool) (path string, isFile bool) {
	set, _ := list.find(key)
	return userpath.Resolve(set.dir, name, isBuiltin)
}
