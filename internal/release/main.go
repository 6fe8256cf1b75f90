// Release builds hevsim's archives for Linux, macOS and Windows. From the root
// of a checkout:
//
//	go run ./internal/release [-version v1.2.3] [-out dist] [-targets linux/amd64,...]
//
// The archives for Linux and Windows on amd64 hold the FMU, which takes a C compiler
// for each. With -fmu it builds that alone, as hevsim.fmu.
package main

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const (
	program    = "./cmd/hevsim"
	allTargets = "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64,windows/arm64"
	versionVar = "github.com/hevsim/hevsim/cmd/internal/version.release"
)

func main() {
	log.SetFlags(0)
	version := flag.String("version", "", "the release's name (default: from git describe)")
	out := flag.String("out", "dist", "the folder for the archives")
	targets := flag.String("targets", allTargets, "the systems to build for")
	fmuOnly := flag.Bool("fmu", false, "build only "+fmuName)
	flag.Parse()
	build := release
	if *fmuOnly {
		build = releaseFMU
	}
	name, err := releaseName(*version)
	if err == nil {
		err = build(name, *out, strings.Split(*targets, ","))
	}
	if err != nil {
		log.Fatal("release: ", err)
	}
}

var validVersion = regexp.MustCompile(`^[\w.+-]+$`)

// releaseName checks the version that was given, or asks git for one.
func releaseName(version string) (name string, err error) {
	if version == "" {
		if version, err = output(exec.Command("git", "describe", "--tags", "--always", "--dirty")); err != nil {
			return "", fmt.Errorf("give -version, since git cannot name this one: %w", err)
		}
	}
	if !validVersion.MatchString(version) {
		return "", fmt.Errorf("version %q may hold only letters, digits and . _ + -", version)
	}
	return version, nil
}

func releaseFMU(version, out string, targets []string) error {
	targets = compilable(targets)
	if len(targets) == 0 {
		return errors.New("the FMU needs linux/amd64 or windows/amd64 among the targets, and a C compiler for it")
	}
	fmu, err := buildFMU(version, targets)
	if err != nil {
		return err
	}
	return save(out, fmuName, fmu)
}

func save(dir, name string, data []byte) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, data, 0o666); err != nil {
		return err
	}
	fmt.Println(path)
	return nil
}

func release(version, out string, targets []string) (err error) {
	var fmu []byte
	fmuTargets := compilable(targets)
	if len(fmuTargets) > 0 {
		if fmu, err = buildFMU(version, fmuTargets); err != nil {
			return err
		}
	}
	var sums bytes.Buffer
	for _, target := range targets {
		var extras []file
		if slices.Contains(fmuTargets, target) {
			extras = []file{{fmuName, 0o644, fmu}}
		}
		name, archive, err := buildArchive(version, target, extras)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		if err := save(out, name, archive); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums.Bytes(), 0o666)
}

// buildArchive returns the file name and the contents of one target's archive.
func buildArchive(version, target string, extras []file) (name string, archive []byte, err error) {
	goos, goarch, _ := strings.Cut(target, "/")
	binaryName, extension, pack := "hevsim", ".tar.gz", packTar
	if goos == "windows" {
		binaryName, extension, pack = "hevsim.exe", ".zip", packZip
	}
	env := append(targetEnvironment(target), "CGO_ENABLED=0")
	binary, err := compile(program, binaryName, version, env)
	if err != nil {
		return "", nil, err
	}
	manual, err := readFiles("", "README.md", "NOTICE", "LICENSE*", "docs", "examples")
	if err != nil {
		return "", nil, err
	}
	notices, err := licences(program, env)
	if err != nil {
		return "", nil, err
	}

	files := slices.Concat([]file{{binaryName, 0o755, binary}}, extras, manual, notices)
	folder := fmt.Sprintf("hevsim-%s-%s-%s", version, goos, goarch)
	archive, err = pack(folder, files)
	return folder + extension, archive, err
}

func targetEnvironment(target string) []string {
	goos, goarch, _ := strings.Cut(target, "/")
	return append(os.Environ(), "GOOS="+goos, "GOARCH="+goarch)
}

// compile builds a program as a file of that name, which a library also carries within it.
func compile(program, name, version string, env []string, flags ...string) ([]byte, error) {
	dir, err := os.MkdirTemp("", "hevsim-release")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	binary := filepath.Join(dir, name)
	flags = append(flags, "-trimpath", "-ldflags=-s -w -X "+versionVar+"="+version, "-o", binary)
	cmd := exec.Command("go", slices.Concat([]string{"build"}, flags, []string{program})...)
	cmd.Env = env
	if _, err := output(cmd); err != nil {
		return nil, err
	}
	return os.ReadFile(binary)
}

// licences returns the licence files of Go and of the modules that are linked in.
func licences(program string, env []string) ([]file, error) {
	cmd := exec.Command("go", "list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}", program)
	cmd.Env = env
	list, err := output(cmd)
	if err != nil {
		return nil, err
	}
	goroot, err := output(exec.Command("go", "env", "GOROOT"))
	if err != nil {
		return nil, err
	}
	var files []file
	seen := map[string]bool{}
	for line := range strings.SplitSeq("go "+goroot+"\n"+list, "\n") {
		module, dir, _ := strings.Cut(line, " ")
		if module == "" || seen[module] {
			continue
		}
		seen[module] = true
		found, err := readFiles(dir, "LICEN[SC]E*", "licenses", "COPYING*", "NOTICE*")
		if err != nil {
			return nil, err
		}
		for _, f := range found {
			f.name = "licenses/" + module + "/" + f.name
			files = append(files, f)
		}
	}
	return files, nil
}

// output runs cmd and returns what it printed; its errors go to the terminal.
func output(cmd *exec.Cmd) (string, error) {
	cmd.Stderr = os.Stderr
	out, err := cmd.Output()
	return strings.TrimSpace(string(out)), err
}
