package main

import (
	"bytes"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path"
	"runtime"
	"slices"
	"strings"
)

const (
	fmuProgram = "./cmd/fmu"
	fmuName    = "hevsim.fmu"
)

// An fmuPlatform is a system for which FMI 2.0 names a folder, and how to build for it.
type fmuPlatform struct {
	target, library string
	crossCompiler   string // Debian's name for the C compiler, on another system
	debianPackage   string // which holds that compiler
}

var fmuPlatforms = []fmuPlatform{
	{"linux/amd64", "binaries/linux64/hevsim.so", "x86_64-linux-gnu-gcc", "gcc"},
	{"windows/amd64", "binaries/win64/hevsim.dll", "x86_64-w64-mingw32-gcc", "gcc-mingw-w64-x86-64-win32"},
}

// compilable returns those of the targets for which the FMU can be built here. It
// warns of each that lacks only its C compiler, since hevsim itself needs none.
func compilable(targets []string) (usable []string) {
	for _, p := range fmuPlatforms {
		if !slices.Contains(targets, p.target) {
			continue
		}
		if _, err := p.environment(); err != nil {
			log.Printf("release: warning: %v, so it is left out", err)
		} else {
			usable = append(usable, p.target)
		}
	}
	return usable
}

// environment returns that of a build for the platform, or an error if there is no C compiler for it.
func (p fmuPlatform) environment() ([]string, error) {
	compiler := p.crossCompiler
	if p.target == runtime.GOOS+"/"+runtime.GOARCH {
		native, err := output(exec.Command("go", "env", "CC"))
		if err != nil {
			return nil, err
		}
		compiler = native
	}
	command, _, _ := strings.Cut(compiler, " ")
	if _, err := exec.LookPath(command); err != nil {
		return nil, fmt.Errorf("the FMU for %s needs the C compiler %s (in Debian, the package %s)", p.target, command, p.debianPackage)
	}
	return append(targetEnvironment(p.target), "CGO_ENABLED=1", "CC="+compiler), nil
}

// buildFMU returns one FMU with a library for each of the targets that can have one.
func buildFMU(version string, targets []string) ([]byte, error) {
	description, err := os.ReadFile(fmuProgram + "/modelDescription.xml")
	if err != nil {
		return nil, err
	}
	description = bytes.Replace(description, []byte(`version="devel"`), []byte(`version="`+version+`"`), 1)
	files := []file{{"modelDescription.xml", 0o644, description}}
	notices, err := readFiles("", "NOTICE", "LICENSE*")
	if err != nil {
		return nil, err
	}
	for _, p := range fmuPlatforms {
		if !slices.Contains(targets, p.target) {
			continue
		}
		env, err := p.environment()
		if err != nil {
			return nil, err
		}
		library, err := compile(fmuProgram, path.Base(p.library), version, env, "-buildmode=c-shared")
		if err != nil {
			return nil, err
		}
		files = append(files, file{p.library, 0o755, library})
		linked, err := licences(fmuProgram, env)
		if err != nil {
			return nil, err
		}
		notices = append(notices, linked...)
	}
	for _, f := range notices {
		f.name = "documentation/licenses/" + strings.TrimPrefix(f.name, "licenses/")
		if !slices.ContainsFunc(files, func(other file) bool { return other.name == f.name }) {
			files = append(files, f)
		}
	}
	return packZip("", files)
}
