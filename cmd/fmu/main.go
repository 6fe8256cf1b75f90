// Fmu is the shared library of hevsim.fmu: the C entry points of FMI 2.0 for
// co-simulation, around package fmi. It is the only package that uses cgo. To build it:
//
//	go run ./internal/release -fmu -out DIR
package main

// #include <stdlib.h>
// #include "fmi2.h"
import "C"

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"
	"unsafe"

	"github.com/hevsim/hevsim/cmd/internal/fmi"
)

func main() {} // never runs in a library

// A component is an instance with what it needs of C. The importer knows it by the
// address of its name, since C may keep no pointer into Go's memory.
type component struct {
	mu        sync.Mutex
	instance  *fmi.Instance
	name      *C.char
	callbacks C.fmi2CallbackFunctions
	text      *C.char               // the last result of fmi2GetString
	logged    map[C.fmi2Status]bool // whether the messages of a status are logged
}

// categories are those of modelDescription.xml, and the status of each one's messages.
var categories = map[string]C.fmi2Status{"logStatusWarning": C.fmi2Warning, "logStatusError": C.fmi2Error}

// setLogging turns the named categories on or off, or all if none is named.
func (c *component) setLogging(on bool, names ...string) error {
	if len(names) == 0 {
		names = slices.Collect(maps.Keys(categories))
	}
	for _, name := range names {
		status, known := categories[name]
		if !known {
			return fmt.Errorf("there is no category of logging named %q", name)
		}
		c.logged[status] = on
	}
	return nil
}

var (
	componentsMu sync.Mutex
	components   = map[unsafe.Pointer]*component{}
)

func lookUp(handle unsafe.Pointer) *component {
	componentsMu.Lock()
	defer componentsMu.Unlock()
	return components[handle]
}

// A logger reads its message as a format of printf, in which #r12# also names a variable.
var escapeMessage = strings.NewReplacer("%", "%%", "#", "##")

func (c *component) log(status C.fmi2Status, message string) {
	if !c.logged[status] {
		return
	}
	format := C.CString(escapeMessage.Replace(message))
	defer C.free(unsafe.Pointer(format))
	callbacks := c.callbacks // a copy, since C may not be shown memory that holds Go pointers
	C.hevsim_log(&callbacks, c.name, status, format)
}

// call runs f on a component. An error or a panic becomes an error status with a logged cause.
func call(handle unsafe.Pointer, function string, f func(*component) error) (status C.fmi2Status) {
	c := lookUp(handle)
	if c == nil {
		return C.fmi2Error // There is no logger to tell.
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	defer func() {
		if p := recover(); p != nil {
			c.instance.Terminate()
			c.log(C.fmi2Error, fmt.Sprintf("%s: internal error: %v", function, p))
			status = C.fmi2Error
		}
	}()
	if err := f(c); err != nil {
		c.log(C.fmi2Error, function+": "+err.Error())
		return C.fmi2Error
	}
	return C.fmi2OK
}

var (
	typesPlatform = C.CString("default")
	fmiVersion    = C.CString("2.0")
)

//export fmi2GetTypesPlatform
func fmi2GetTypesPlatform() *C.char { return typesPlatform }

//export fmi2GetVersion
func fmi2GetVersion() *C.char { return fmiVersion }

//export fmi2Instantiate
func fmi2Instantiate(name *C.char, kind C.fmi2Type, guid, resources *C.char, callbacks *C.fmi2CallbackFunctions, visible, loggingOn C.int) unsafe.Pointer {
	c := &component{name: C.CString(C.GoString(name)), logged: map[C.fmi2Status]bool{}}
	_ = c.setLogging(loggingOn != 0) // only a name can be wrong
	if callbacks != nil {
		c.callbacks = *callbacks
	}
	var err error
	if kind != C.fmi2CoSimulation {
		err = errors.New("this FMU is for co-simulation only")
	} else if !fmi.Serves(C.GoString(guid)) {
		err = fmt.Errorf("the GUID is %q, but this library belongs to %s", C.GoString(guid), fmi.GUID)
	}
	handle := unsafe.Pointer(c.name)
	if err != nil {
		c.log(C.fmi2Error, "fmi2Instantiate: "+err.Error())
		C.free(handle)
		return nil
	}
	c.instance = fmi.New(func(message string) { c.log(C.fmi2Warning, message) })
	componentsMu.Lock()
	defer componentsMu.Unlock()
	components[handle] = c
	return handle
}

//export fmi2FreeInstance
func fmi2FreeInstance(handle unsafe.Pointer) {
	componentsMu.Lock()
	defer componentsMu.Unlock()
	if c := components[handle]; c != nil {
		delete(components, handle)
		C.free(unsafe.Pointer(c.text))
		C.free(handle)
	}
}

//export fmi2SetDebugLogging
func fmi2SetDebugLogging(handle unsafe.Pointer, on C.int, count C.size_t, names **C.char) C.fmi2Status {
	return call(handle, "fmi2SetDebugLogging", func(c *component) error {
		if count > 0 && names == nil {
			return errors.New("an array is a null pointer")
		}
		var named []string
		for _, name := range unsafe.Slice(names, count) {
			named = append(named, C.GoString(name))
		}
		return c.setLogging(on != 0, named...)
	})
}

// fmi2SetupExperiment takes only the stop time: the controller has no clock, and no tolerance to choose.
//
//export fmi2SetupExperiment
func fmi2SetupExperiment(
	handle unsafe.Pointer, hasTolerance C.int, tolerance, start C.double, hasStop C.int, stop C.double,
) C.fmi2Status {
	return call(handle, "fmi2SetupExperiment", func(c *component) error {
		if hasStop == 0 {
			c.instance.SetStopTime(math.Inf(1))
		} else {
			c.instance.SetStopTime(float64(stop))
		}
		return nil
	})
}

//export fmi2EnterInitializationMode
func fmi2EnterInitializationMode(handle unsafe.Pointer) C.fmi2Status {
	return call(handle, "fmi2EnterInitializationMode", func(c *component) error { return c.instance.EnterInitialization() })
}

//export fmi2ExitInitializationMode
func fmi2ExitInitializationMode(handle unsafe.Pointer) C.fmi2Status {
	return call(handle, "fmi2ExitInitializationMode", func(c *component) error { return c.instance.ExitInitialization() })
}

//export fmi2DoStep
func fmi2DoStep(handle unsafe.Pointer, time, step C.double, noRollback C.int) C.fmi2Status {
	return call(handle, "fmi2DoStep", func(c *component) error { return c.instance.Step(float64(time), float64(step)) })
}

//export fmi2Terminate
func fmi2Terminate(handle unsafe.Pointer) C.fmi2Status {
	return call(handle, "fmi2Terminate", func(c *component) error { c.instance.Terminate(); return nil })
}

//export fmi2Reset
func fmi2Reset(handle unsafe.Pointer) C.fmi2Status {
	return call(handle, "fmi2Reset", func(c *component) error { c.instance.Reset(); return nil })
}
