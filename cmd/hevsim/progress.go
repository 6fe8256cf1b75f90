package main

import (
	"fmt"
	"io"
	"math"
	"os"
	"sync"
	"time"

	"golang.org/x/term"
)

const (
	// progressDelay keeps short jobs quiet.
	progressDelay = time.Second
	// A terminal's line is redrawn often; a log file gets a new line seldom.
	terminalInterval = 200 * time.Millisecond
	logInterval      = 10 * time.Second
)

// progress reports the share of a job that is done, and the time left.
// It is safe for concurrent use.
type progress struct {
	mu          sync.Mutex
	w           io.Writer
	terminal    bool
	label       string
	start, next time.Time // when the clock was started, and when a line is next due
	from        int       // parts that were done at the start
	last        int       // and at the last update
	drawn       int       // width of the line now on the terminal
}

func newProgress(w io.Writer, label string) *progress {
	return &progress{w: w, terminal: isTerminal(w), label: label, last: math.MaxInt}
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// update records that done of total parts are finished.
func (p *progress) update(done, total int) {
	p.updateAt(time.Now(), done, total)
}

func (p *progress) updateAt(now time.Time, done, total int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if done < p.last {
		// A first update, or a new pass: what came before says nothing of the pace.
		p.start, p.next, p.from = now, now.Add(progressDelay), done
	}
	p.last = done
	if now.Before(p.next) || done == p.from || done >= total {
		return
	}
	left := time.Duration(float64(now.Sub(p.start)) * float64(total-done) / float64(done-p.from))
	line := fmt.Sprintf("%s: %d of %d (%d %%), %v left", p.label, done, total, 100*done/total, left.Round(time.Second))
	if p.terminal {
		fmt.Fprintf(p.w, "\r%-*s", p.drawn, line)
		p.drawn, p.next = len(line), now.Add(terminalInterval)
	} else {
		fmt.Fprintln(p.w, line)
		p.next = now.Add(logInterval)
	}
}

// clear removes the progress line from a terminal.
func (p *progress) clear() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.drawn > 0 {
		fmt.Fprintf(p.w, "\r%*s\r", p.drawn, "")
		p.drawn = 0
	}
}
