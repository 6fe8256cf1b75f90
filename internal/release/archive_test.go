package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"io/fs"
	"strings"
	"testing"
)

var binary = []file{{"hevsim", 0o755, []byte("code")}}

func TestTarHoldsAnExecutable(t *testing.T) {
	archive, err := packTar("v1", binary)
	if err != nil {
		t.Fatal(err)
	}
	plain, err := gzip.NewReader(bytes.NewReader(archive))
	if err != nil {
		t.Fatal(err)
	}
	r := tar.NewReader(plain)
	header, err := r.Next()
	if err != nil {
		t.Fatal(err)
	}
	if data, _ := io.ReadAll(r); header.Name != "v1/hevsim" || header.Mode != 0o755 || string(data) != "code" {
		t.Errorf("got %s with mode %o and %q", header.Name, header.Mode, data)
	}
}

func TestZipHoldsTheFiles(t *testing.T) {
	archive, err := packZip("v1", binary)
	if err != nil {
		t.Fatal(err)
	}
	r, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	if err != nil {
		t.Fatal(err)
	}
	if data, err := fs.ReadFile(r, "v1/hevsim"); string(data) != "code" {
		t.Errorf("got %q, %v", data, err)
	}
}

func TestVersionMustFitAFileName(t *testing.T) {
	if _, err := releaseName("../v 1"); err == nil || !strings.Contains(err.Error(), "only letters") {
		t.Errorf("got %v", err)
	}
}
