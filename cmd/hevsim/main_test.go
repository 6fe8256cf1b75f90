package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"

	"github.com/hevsim/hevsim/internal/fault"
)

func TestExitStatus(t *testing.T) {
	for want, run := range map[string]func() error{
		"0 ":                               func() error { return nil },
		"1 hevsim: broke\n":                func() error { return errors.New("broke") },
		"2 hevsim: a.csv: line 3: bad\n":   func() error { return fault.At("a.csv", "line 3", "bad") },
		"1 hevsim: interrupted\n":          func() error { return fmt.Errorf("at 3 s: %w", context.Canceled) },
		"1 hevsim: internal error: oops\n": func() error { panic("oops") },
	} {
		var stdout, stderr strings.Builder
		cmd := &cobra.Command{SilenceErrors: true, SilenceUsage: true, RunE: func(*cobra.Command, []string) error { return run() }}
		status := execute(t.Context(), cmd, []string{}, &stdout, &stderr)
		if got := fmt.Sprint(status, " ", stderr.String()); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestProgressIsSparingAndEstimatesTimeLeft(t *testing.T) {
	for terminal, want := range map[bool]string{
		false: "runs: 2 of 10 (20 %), 16s left\n",
		true:  "\rruns: 2 of 10 (20 %), 16s left\rruns: 5 of 10 (50 %), 5s left \r" + strings.Repeat(" ", 29) + "\r",
	} {
		var shown strings.Builder
		p := newProgress(&shown, "runs")
		p.terminal = terminal
		start := time.Now().Add(time.Hour) // a slow set-up is left out of the estimate
		p.updateAt(start, 0, 10)
		p.updateAt(start.Add(time.Second/2), 1, 10)
		p.updateAt(start.Add(4*time.Second), 2, 10)
		p.updateAt(start.Add(5*time.Second), 5, 10)
		p.clear()
		if shown.String() != want {
			t.Errorf("got %q, want %q", &shown, want)
		}
	}
}

func TestTableAlignsWideCharacters(t *testing.T) {
	var table strings.Builder
	if err := printTable(&table, [][]string{{"速度", "1.5"}, {"a", "10.25"}}, 1); err != nil {
		t.Fatal(err)
	}
	if want := "速度    1.5\na     10.25\n"; table.String() != want {
		t.Errorf("got\n%swant\n%s", &table, want)
	}
}
