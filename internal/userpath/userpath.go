// Package userpath finds the file that a user names in a scenario or a vehicle.
package userpath

import (
	"os"
	"path/filepath"
	"strings"
)

// Resolve returns the file that name stands for, when it is written in the folder
// dir. A built-in name comes back as it is, and so does a bare word that names
// no file: it is a mistyped name.
func Resolve(dir, name string, isBuiltin func(string) bool) (path string, isFile bool) {
	if isBuiltin(name) || name == "" {
		return name, false
	}
	if path = File(dir, name); !Exists(path) && !strings.ContainsAny(name, `./\`) {
		return name, false
	}
	return path, true
}

// File returns the path of a file whose name is written in the folder dir. A name
// from Windows may separate its folders with backslashes.
func File(dir, name string) string {
	if path := within(dir, name); Exists(path) {
		return path
	}
	return within(dir, strings.ReplaceAll(name, `\`, "/"))
}

// within does not clean the path: "./paper" must stay a file's name, and
// ".." may lead out of a linked folder.
func within(dir, path string) string {
	if filepath.IsAbs(path) || dir == "" || dir == "." {
		return path
	}
	return dir + string(filepath.Separator) + path
}

// Exists reports whether anything is at path.
func Exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// IsRegular reports whether path is a file, as opposed to a folder, a stream or nothing.
func IsRegular(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// From returns the name by which a file in the folder dir finds path. It is relative
// where it can be, and never a bare word, which might be a built-in name.
func From(dir, path string) string {
	path = physical(path)
	if relative, err := filepath.Rel(physical(dir), path); err == nil {
		path = relative
	}
	if path = filepath.ToSlash(path); !strings.ContainsAny(path, "./") {
		return "./" + path
	}
	return path
}

// physical returns the absolute path without links, as far as it exists.
func physical(path string) string {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	if here, err := os.Getwd(); err == nil && !filepath.IsAbs(path) {
		return filepath.Join(physical(here), path)
	}
	return path
}
