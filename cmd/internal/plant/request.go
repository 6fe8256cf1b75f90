package plant

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/suggest"
)

// longestLine, in bytes, is hundreds of times what a request needs. It stops a
// client that never ends its line from filling the memory.
const longestLine = 64 << 10

// A request is one line from the client. A number that the line leaves out is nil.
type request struct {
	line int // counted from 1

	engineSpeed, engineTorque, speed, gear *float64
	reset                                  bool
	socStart                               *float64
}

// faultf returns bad input at the request's line.
func (r request) faultf(format string, args ...any) error {
	return fault.At("standard input", fault.Line(r.line), format, args...)
}

// A requestReader reads the client's lines.
type requestReader struct {
	lines *bufio.Reader
	count int
}

func newRequestReader(in io.Reader) *requestReader {
	return &requestReader{lines: bufio.NewReaderSize(in, longestLine)}
}

// next returns the next line that is not blank, or io.EOF.
func (in *requestReader) next() (request, error) {
	for {
		in.count++
		r := request{line: in.count}
		text, err := in.lines.ReadSlice('\n')
		text = bytes.TrimSpace(bytes.TrimPrefix(text, []byte("\uFEFF"))) // .NET starts with a byte order mark
		switch {
		case errors.Is(err, bufio.ErrBufferFull):
			return r, r.faultf("the line is longer than the limit of %d KiB; end each JSON object with a line break", longestLine>>10)
		case len(text) > 0:
			if err := r.parse(text); err != nil {
				return r, r.faultf("%w", err)
			}
			return r, nil
		case err != nil:
			return r, err
		}
	}
}

var requestKeys = []string{"engine_speed_rad_s", "engine_torque_Nm", "speed_m_s", "gear", "reset", "soc_start"}

func (r *request) parse(text []byte) error {
	var members map[string]json.RawMessage
	if err := json.Unmarshal(text, &members); err != nil || members == nil {
		const want = `want one JSON object, such as {"engine_speed_rad_s": 150, "engine_torque_Nm": 80}`
		if bytes.Contains(text, []byte("NaN")) || bytes.Contains(text, []byte("Infinity")) {
			return fmt.Errorf("%s, with finite numbers; got %s", want, fault.Quote(string(text)))
		}
		return fmt.Errorf("%s; got %s", want, fault.Quote(string(text)))
	}
	for _, key := range slices.Sorted(maps.Keys(members)) {
		if err := r.set(key, members[key]); err != nil {
			return err
		}
	}
	return r.check()
}

func (r *request) set(key string, value json.RawMessage) error {
	var number **float64
	switch key {
	case "reset":
		if json.Unmarshal(value, &r.reset) != nil {
			return fmt.Errorf("reset: want true or false, got %s", fault.Quote(string(value)))
		}
		return nil
	case "engine_speed_rad_s":
		number = &r.engineSpeed
	case "engine_torque_Nm":
		number = &r.engineTorque
	case "speed_m_s":
		number = &r.speed
	case "gear":
		number = &r.gear
	case "soc_start":
		number = &r.socStart
	default:
		return suggest.Unknown("key", key, requestKeys)
	}
	if json.Unmarshal(value, number) != nil {
		return fmt.Errorf("%s: want a finite number, got %s", key, fault.Quote(string(value)))
	}
	return nil
}

// check makes sure that the request is either a command or a reset.
func (r *request) check() error {
	switch {
	case r.reset && (r.engineSpeed != nil || r.engineTorque != nil || r.speed != nil || r.gear != nil):
		return errors.New("a reset takes only soc_start; send the command on the next line")
	case !r.reset && r.socStart != nil:
		return errors.New(`soc_start belongs with "reset": true`)
	}
	return nil
}
