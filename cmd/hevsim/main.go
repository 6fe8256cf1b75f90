// Hevsim simulates the energy management of a hybrid car under
// mixed-integer model predictive control. Run "hevsim --help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/hevsim/hevsim/internal/fault"
)

// Exit statuses.
const (
	exitDone     = 0
	exitFailed   = 1
	exitBadInput = 2
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal asks the command to stop; a second one ends the process.
	context.AfterFunc(ctx, stop)
	os.Exit(execute(ctx, newRootCommand(), os.Args[1:], os.Stdout, os.Stderr))
}

// execute runs one command line, reports its error and returns the exit status.
func execute(ctx context.Context, root *cobra.Command, args []string, stdout, stderr io.Writer) (status int) {
	defer func() {
		if p := recover(); p != nil {
			fmt.Fprintf(stderr, "hevsim: internal error: %v\n", p)
			status = exitFailed
		}
	}()

	// Cobra checks the command's name, flags and arguments before it calls RunE,
	// so an error from before that call is one of usage.
	started := false
	onRun(root, func() { started = true })
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	cmd, err := root.ExecuteContextC(ctx)

	switch {
	case err == nil:
		return exitDone
	case !started:
		fmt.Fprintf(stderr, "hevsim: %v\nRun '%s --help' for usage.\n", err, cmd.CommandPath())
		return exitBadInput
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(stderr, "hevsim: interrupted")
		return exitFailed
	}
	fmt.Fprintf(stderr, "hevsim: %v\n", err)
	if fault.Is(err) {
		return exitBadInput
	}
	return exitFailed
}

// onRun arranges that notify is called just before cmd or any command below it runs.
func onRun(cmd *cobra.Command, notify func()) {
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			notify()
			return run(cmd, args)
		}
	}
	for _, sub := range cmd.Commands() {
		onRun(sub, notify)
	}
}
