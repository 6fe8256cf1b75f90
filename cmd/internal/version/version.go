// Package version names the build of hevsim that is running.
package version

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"sync"
)

// release is set by the linker when the release archives are built.
var release string

// String returns the release's name, else the module version that the Go tool
// recorded, else "devel".
func String() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}

// Build returns a text that changes whenever the program does: a checksum of
// the executable, since a name such as "devel" stands for many builds.
var Build = sync.OnceValue(func() string {
	sum, err := executableSum()
	if err != nil {
		return String()
	}
	return sum
})

func executableSum() (string, error) {
	path, err := os.Executable()
	if err != nil {
		return "", err
	}
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return fmt.Sprintf("%x", hash.Sum(nil)), err
}
