package tomlfile

import (
	"strings"
	"testing"
)

func TestCodePages(t *testing.T) {
	// The second byte of 表 in Shift-JIS is a backslash.
	root, err := Parse("a.toml", []byte("name = \"\x90\xab\x94\x5c\x95\x5c\"\n"))
	if err != nil {
		t.Fatal(err)
	}
	name, _ := root.Find("name")
	if text, _ := name.Text(); text != "性能表" || root.Warnings() != nil {
		t.Errorf("got %q, %v", text, root.Warnings())
	}

	// Big5 is not detected, which matters in a value but not in a comment.
	const big5 = "\xae\xc9\xb6\xa1\xa8\xae\xb3\x74"
	if root, err := Parse("a.toml", []byte("name = 'a' # "+big5)); err != nil || root.Warnings() != nil {
		t.Errorf("in a comment: %v, %v", root.Warnings(), err)
	}
	root, err = Parse("a.toml", []byte("name = '"+big5+"'"))
	if err != nil {
		t.Fatal(err)
	}
	name, _ = root.Find("name")
	_, syntax := Parse("a.toml", []byte("name = \""+big5+"\xa5\x5c\""))
	for _, message := range []string{strings.Join(root.Warnings(), ""), name.Errorf("no such file").Error(), syntax.Error()} {
		if !strings.Contains(message, "a.toml") || !strings.Contains(message, "--encoding") {
			t.Errorf("got %q", message)
		}
	}
}
