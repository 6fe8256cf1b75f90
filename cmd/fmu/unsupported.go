package main

// #include "fmi2.h"
import "C"

import (
	"errors"
	"unsafe"
)

// The standard wants every function exported, also those of the optional capabilities,
// which modelDescription.xml does not claim.

func unsupported(handle unsafe.Pointer, function string) C.fmi2Status {
	return call(handle, function, func(*component) error { return errors.New("this FMU does not have that capability") })
}

//export fmi2GetFMUstate
func fmi2GetFMUstate(handle unsafe.Pointer, state unsafe.Pointer) C.fmi2Status {
	return unsupported(handle, "fmi2GetFMUstate")
}

//export fmi2SetFMUstate
func fmi2SetFMUstate(handle unsafe.Pointer, state unsafe.Pointer) C.fmi2Status {
	return unsupported(handle, "fmi2SetFMUstate")
}

//export fmi2FreeFMUstate
func fmi2FreeFMUstate(handle unsafe.Pointer, state unsafe.Pointer) C.fmi2Status {
	return unsupported(handle, "fmi2FreeFMUstate")
}

//export fmi2SerializedFMUstateSize
func fmi2SerializedFMUstateSize(handle unsafe.Pointer, state, size unsafe.Pointer) C.fmi2Status {
	return unsupported(handle, "fmi2SerializedFMUstateSize")
}

//export fmi2SerializeFMUstate
func fmi2SerializeFMUstate(handle unsafe.Pointer, state, bytes unsafe.Pointer, size C.size_t) C.fmi2Status {
	return unsupported(handle, "fmi2SerializeFMUstate")
}

//export fmi2DeSerializeFMUstate
func fmi2DeSerializeFMUstate(handle unsafe.Pointer, bytes unsafe.Pointer, size C.size_t, state unsafe.Pointer) C.fmi2Status {
	return unsupported(handle, "fmi2DeSerializeFMUstate")
}

//export fmi2GetDirectionalDerivative
func fmi2GetDirectionalDerivative(handle unsafe.Pointer, unknowns unsafe.Pointer, nUnknowns C.size_t, knowns unsafe.Pointer, nKnowns C.size_t, seeds, values unsafe.Pointer) C.fmi2Status {
	return unsupported(handle, "fmi2GetDirectionalDerivative")
}

//export fmi2SetRealInputDerivatives
func fmi2SetRealInputDerivatives(handle unsafe.Pointer, refs unsafe.Pointer, n C.size_t, orders, values unsafe.Pointer) C.fmi2Status {
	return unsupported(handle, "fmi2SetRealInputDerivatives")
}

//export fmi2GetRealOutputDerivatives
func fmi2GetRealOutputDerivatives(handle unsafe.Pointer, refs unsafe.Pointer, n C.size_t, orders, values unsafe.Pointer) C.fmi2Status {
	return unsupported(handle, "fmi2GetRealOutputDerivatives")
}

//export fmi2CancelStep
func fmi2CancelStep(handle unsafe.Pointer) C.fmi2Status {
	return unsupported(handle, "fmi2CancelStep")
}

// A step is never pending or discarded, so there is no status to ask for. The standard's
// answer for a status that is not available is fmi2Discard.

//export fmi2GetStatus
func fmi2GetStatus(handle unsafe.Pointer, kind C.int, value unsafe.Pointer) C.fmi2Status {
	return C.fmi2Discard
}

//export fmi2GetRealStatus
func fmi2GetRealStatus(handle unsafe.Pointer, kind C.int, value unsafe.Pointer) C.fmi2Status {
	return C.fmi2Discard
}

//export fmi2GetIntegerStatus
func fmi2GetIntegerStatus(handle unsafe.Pointer, kind C.int, value unsafe.Pointer) C.fmi2Status {
	return C.fmi2Discard
}

//export fmi2GetBooleanStatus
func fmi2GetBooleanStatus(handle unsafe.Pointer, kind C.int, value unsafe.Pointer) C.fmi2Status {
	return C.fmi2Discard
}

//export fmi2GetStringStatus
func fmi2GetStringStatus(handle unsafe.Pointer, kind C.int, value unsafe.Pointer) C.fmi2Status {
	return C.fmi2Discard
}
