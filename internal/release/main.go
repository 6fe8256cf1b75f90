// Release builds hevsim's archives for Linux, macOS and Windows. From the root
// of a checkout:
//
//	go run ./internal/release [-version v1.2.3] [-out dist] [-targets linux/amd64,...]
package main

import (
	"bytes"
	"crypto/sha256"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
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
	flag.Parse()
	if err := release(*version, *out, strings.Split(*targets, ",")); err != nil {
		log.Fatal("release: ", err)
	}
}

var validVersion = regexp.MustCompile(`^[\w.+-]+$`)

func release(version, out string, targets []string) (err error) {
	if version == "" {
		if version, err = output(exec.Command("git", "describe", "--tags", "--always", "--dirty")); err != nil {
			return fmt.Errorf("give -version, since git cannot name this one: %w", err)
		}
	}
	if !validVersion.MatchString(version) {
		return fmt.Errorf("version %q may hold only letters, digits and . _ + -", version)
	}
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, target := range targets {
		name, archive, err := buildArchive(version, target)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		if err := os.WriteFile(filepath.Join(out, name), archive, 0o666); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Println(filepath.Join(out, name))
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums.Bytes(), 0o666)
}

// buildArchive returns the file name and the contents of one target's archive.
func buildArchive(version, target string) (name string, archive []byte, err error) {
	goos, goarch, _ := strings.Cut(target, "/")
	env := append(os.Environ(), "CGO_ENABLED=0", "GOOS="+goos, "GOARCH="+goarch)
	binary, err := compile(version, env)
	if err != nil {
		return "", nil, err
	}
	manual, err := readFiles("", "README.md", "LICENSE*", "docs", "examples")
	if err != nil {
		return "", nil, err
	}
	notices, err := licences(env)
	if err != nil {
		return "", nil, err
	}

	binaryName, extension, pack := "hevsim", ".tar.gz", packTar
	if goos == "windows" {
		binaryName, extension, pack = "hevsim.exe", ".zip", packZip
	}
	files := append([]file{{binaryName, 0o755, binary}}, append(manual, notices...)...)
	folder := fmt.Sprintf("hevsim-%s-%s-%s", version, goos, goarch)
	archive, err = pack(folder, files)
	return folder + extension, archive, err
}

func compile(version string, env []string) ([]byte, error) {
	dir, err := os.MkdirTemp("", "hevsim-release")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	binary := filepath.Join(dir, "hevsim")
	cmd := exec.Command("go", "build", "-trimpath", "-ldflags=-s -w -X "+versionVar+"="+version, "-o", binary, program)
	cmd.Env = env
	if _, err := output(cmd); err != nil {
		return nil, err
	}
	return os.ReadFile(binary)
}

// licences returns the licence files of the modules that are linked in.
func licences(env []string) ([]file, error) {
	cmd := exec.Command("go", "list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}", program)
	cmd.Env = env
	list, err := output(cmd)
	if err != nil {
		return nil, err
	}
	var files []file
	seen := map[string]bool{}
	for line := range strings.SplitSeq(list, "\n") {
		module, dir, _ := strings.Cut(line, " ")
		if seen[module] {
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
