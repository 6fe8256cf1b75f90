package textenc

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/hevsim/hevsim/internal/fault"
)

// ReadFile returns the bytes of a file or pipe. One that is missing,
// unreadable or larger than megabytes MiB is bad input.
func ReadFile(path string, megabytes int) ([]byte, error) {
	data, err := readFile(path, megabytes)
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err // the fault names the path
	}
	return data, fault.In(path, err)
}

func readFile(path string, megabytes int) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	limit := int64(megabytes) << 20
	tooLarge := fault.Errorf("the file is larger than the limit of %d MiB", megabytes)
	switch {
	case info.IsDir():
		return nil, errors.New("this is a folder, not a file")
	case info.Size() > limit:
		return nil, tooLarge
	}
	data := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	if _, err := data.ReadFrom(io.LimitReader(f, limit+1)); err != nil {
		return nil, err
	}
	if int64(data.Len()) > limit { // a pipe has no size to check beforehand
		return nil, tooLarge
	}
	return data.Bytes(), nil
}
