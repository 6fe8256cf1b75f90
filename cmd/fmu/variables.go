package main

// #include <stdlib.h>
// #include "fmi2.h"
import "C"

import (
	"errors"
	"unsafe"

	"github.com/hevsim/hevsim/cmd/internal/fmi"
)

// each is [call] for a function that gets or sets n variables. It runs f on each reference with its value.
func each[T any](handle unsafe.Pointer, function string, refs *C.uint, n C.size_t, values *T, f func(*component, fmi.Ref, *T) error) C.fmi2Status {
	return call(handle, function, func(c *component) error {
		if n > 0 && (refs == nil || values == nil) {
			return errors.New("an array is a null pointer")
		}
		for i, ref := range unsafe.Slice(refs, n) {
			if err := f(c, fmi.Ref(ref), &unsafe.Slice(values, n)[i]); err != nil {
				return err
			}
		}
		return nil
	})
}

//export fmi2GetReal
func fmi2GetReal(handle unsafe.Pointer, refs *C.uint, n C.size_t, values *C.double) C.fmi2Status {
	return each(handle, "fmi2GetReal", refs, n, values, func(c *component, r fmi.Ref, value *C.double) error {
		x, err := c.instance.Real(r)
		*value = C.double(x)
		return err
	})
}

//export fmi2SetReal
func fmi2SetReal(handle unsafe.Pointer, refs *C.uint, n C.size_t, values *C.double) C.fmi2Status {
	return each(handle, "fmi2SetReal", refs, n, values, func(c *component, r fmi.Ref, value *C.double) error {
		return c.instance.SetReal(r, float64(*value))
	})
}

//export fmi2GetBoolean
func fmi2GetBoolean(handle unsafe.Pointer, refs *C.uint, n C.size_t, values *C.int) C.fmi2Status {
	return each(handle, "fmi2GetBoolean", refs, n, values, func(c *component, r fmi.Ref, value *C.int) error {
		on, err := c.instance.Boolean(r)
		if *value = 0; on {
			*value = 1
		}
		return err
	})
}

//export fmi2SetBoolean
func fmi2SetBoolean(handle unsafe.Pointer, refs *C.uint, n C.size_t, values *C.int) C.fmi2Status {
	return each(handle, "fmi2SetBoolean", refs, n, values, func(c *component, r fmi.Ref, value *C.int) error {
		return c.instance.SetBoolean(r, *value != 0)
	})
}

//export fmi2GetString
func fmi2GetString(handle unsafe.Pointer, refs *C.uint, n C.size_t, values **C.char) C.fmi2Status {
	return each(handle, "fmi2GetString", refs, n, values, func(c *component, r fmi.Ref, value **C.char) error {
		text, err := c.instance.String(r)
		if c.text == nil || C.GoString(c.text) != text {
			C.free(unsafe.Pointer(c.text))
			c.text = C.CString(text)
		}
		*value = c.text
		return err
	})
}

//export fmi2SetString
func fmi2SetString(handle unsafe.Pointer, refs *C.uint, n C.size_t, values **C.char) C.fmi2Status {
	return each(handle, "fmi2SetString", refs, n, values, func(c *component, r fmi.Ref, value **C.char) error {
		return c.instance.SetString(r, C.GoString(*value))
	})
}

//export fmi2GetInteger
func fmi2GetInteger(handle unsafe.Pointer, refs *C.uint, n C.size_t, values *C.int) C.fmi2Status {
	return each(handle, "fmi2GetInteger", refs, n, values, func(c *component, r fmi.Ref, value *C.int) error {
		gear, err := c.instance.Integer(r)
		*value = C.int(gear)
		return err
	})
}

//export fmi2SetInteger
func fmi2SetInteger(handle unsafe.Pointer, refs *C.uint, n C.size_t, values *C.int) C.fmi2Status {
	return each(handle, "fmi2SetInteger", refs, n, values, func(c *component, r fmi.Ref, value *C.int) error {
		return c.instance.SetInteger(r, int(*value))
	})
}
