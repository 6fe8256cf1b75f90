// Package version names the build of hevsim that is running.
package version

import "runtime/debug"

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
