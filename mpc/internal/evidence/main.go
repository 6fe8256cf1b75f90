// Evidence makes the tables of docs/evidence.md again. In the root of a clone:
//
//	go run ./mpc/internal/evidence           # all of them
//	go run ./mpc/internal/evidence cycles    # only those named
//
// A table stands in that page between the lines <!-- name --> and <!-- end -->.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"
)

const page = "docs/evidence.md"

// A table is rows of cells. The first row is its header.
type table [][]string

var (
	seed = flag.Uint64("seed", 1, "picks the random cars and settings")

	tables = []struct {
		name string
		make func() table
	}{
		{"cycles", cycles}, {"forecasts", forecasts}, {"routes", routes}, {"steps", steps},
		{"architectures", architectures}, {"fitted", fittedCars}, {"cars", randomCars}, {"settings", randomSettings},
	}
)

func main() {
	flag.Parse()
	made := 0
	for _, t := range tables {
		if flag.NArg() > 0 && !slices.Contains(flag.Args(), t.name) {
			continue
		}
		markdown := t.make().markdown()
		fmt.Println(markdown)
		if err := replace(t.name, markdown); err != nil {
			log.Fatal(err)
		}
		made++
	}
	if made < flag.NArg() {
		log.Fatalf("not all of %q are tables of %s", flag.Args(), page)
	}
}

func (t table) markdown() string {
	var text strings.Builder
	for _, row := range slices.Insert(t, 1, slices.Repeat([]string{"---"}, len(t[0]))) {
		text.WriteString("| " + strings.Join(row, " | ") + " |\n")
	}
	return text.String()
}

// replace puts a table in its place in the page.
func replace(name, markdown string) error {
	const closing = "<!-- end -->"
	text, err := os.ReadFile(page)
	if err != nil {
		return err
	}
	opening := "<!-- " + name + " -->\n"
	before, rest, _ := strings.Cut(string(text), opening)
	_, after, found := strings.Cut(rest, closing)
	if !found {
		return fmt.Errorf("%s has no place for the table %s", page, name)
	}
	return os.WriteFile(page, []byte(before+opening+markdown+closing+after), 0o644)
}
