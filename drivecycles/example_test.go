package drivecycles_test

import (
	"fmt"
	"log"

	"github.com/hevsim/hevsim/drivecycles"
)

func Example() {
	udds, err := drivecycles.Builtin("udds")
	if err != nil {
		log.Fatal(err)
	}
	fine, err := udds.Resample(0.5)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f s, %.2f km, %d steps\n", fine.Duration(), fine.Distance()/1000, len(fine.Time)-1)
	// Output: 1369 s, 11.99 km, 2738 steps
}

func ExampleReadFile() {
	cycle, reading, err := drivecycles.ReadFile("testdata/dyno.csv", drivecycles.Options{SpeedUnit: "km/h"})
	if err != nil {
		log.Fatal(err)
	}
	for _, column := range reading.Columns {
		fmt.Printf("%s: %s, as %s\n", column.Quantity, column.Name, column.Unit)
	}
	fmt.Println(reading.Notes[0])
	fmt.Printf("%.0f m\n", cycle.Distance())
	// Output:
	// time: Uhrzeit, as clock time
	// speed: Geschwindigkeit, as km/h
	// line 4: the speed is slightly negative; taken as 0
	// 15 m
}
