package textenc

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/hevsim/hevsim/internal/fault"
)

var encoded = map[string]string{ // each is "aé\nb\n"
	"aé\nb\n":                                "UTF-8",
	"\ufeffaé\r\nb\r":                        "UTF-8",
	"aé\r\r\nb\r\r\n\x1a":                    "UTF-8",
	"aé\nb\n\x00\x00\x00":                    "UTF-8",
	"a\xe9\rb\n":                             "Windows-1252",
	"\xff\xfea\x00\xe9\x00\n\x00b\x00\n\x00": "UTF-16",
	"\xfe\xff\x00a\x00\xe9\x00\n\x00b\x00\n": "UTF-16",
	"a\x00\xe9\x00\n\x00b\x00\n\x00":         "UTF-16",
	"\x00a\x00\xe9\x00\n\x00b\x00\n":         "UTF-16",
	"\xff\xfe\x00\x00a\x00\x00\x00\xe9\x00\x00\x00\n\x00\x00\x00b\x00\x00\x00\n\x00\x00\x00": "UTF-32",
}

func TestDecode(t *testing.T) {
	for data, want := range encoded {
		if text, name, err := Decode([]byte(data)); text != "aé\nb\n" || name != want || err != nil {
			t.Errorf("%q: got %q, %s, %v; want %s", data, text, name, err, want)
		}
	}
	if _, _, err := Decode([]byte("binary\x00\x00data")); err == nil {
		t.Error("binary data passes for text")
	}
}

func TestReadFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "big")
	if err := os.WriteFile(path, make([]byte, 1<<20+1), 0o666); err != nil {
		t.Fatal(err)
	}
	if data, err := ReadFile(path, 2); len(data) != 1<<20+1 || err != nil {
		t.Errorf("got %d bytes, %v", len(data), err)
	}
	bad := map[string]string{path: "limit of 1 MiB", dir: "folder", path + "x": "bigx: "}
	if _, err := os.Stat("/dev/zero"); err == nil {
		bad["/dev/zero"] = "limit of 1 MiB" // endless, and without a size
	}
	for path, want := range bad {
		if _, err := ReadFile(path, 1); !fault.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", path, err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for data := range encoded {
		f.Add([]byte(data))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		text, _, err := Decode([]byte(string(data)))
		if err == nil && (!utf8.ValidString(text) || strings.ContainsAny(text, "\r\x00")) {
			t.Errorf("%q gives %q", data, text)
		}
	})
}
