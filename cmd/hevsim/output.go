package main

import (
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/rivo/uniseg"
	"github.com/spf13/cobra"

	"github.com/hevsim/hevsim/cmd/internal/report"
	"github.com/hevsim/hevsim/cmd/internal/results"
)

// addJSONFlag gives cmd the --json flag.
func addJSONFlag(cmd *cobra.Command, asJSON *bool) {
	cmd.Flags().BoolVar(asJSON, "json", false, "print one JSON value in place of the table")
}

// printJSON writes v as one indented JSON value.
func printJSON[T any](w io.Writer, v T) error {
	return results.WriteJSON(w, v)
}

// printTable writes rows in columns. The first textColumns of them are aligned
// to the left and the rest, which hold numbers, to the right.
func printTable(w io.Writer, rows [][]string, textColumns int) error {
	var widths []int
	for _, row := range rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], uniseg.StringWidth(cell))
		}
	}
	var table strings.Builder
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			padding := strings.Repeat(" ", widths[i]-uniseg.StringWidth(cell))
			if i < textColumns {
				cells[i] = cell + padding
			} else {
				cells[i] = padding + cell
			}
		}
		table.WriteString(strings.TrimRight(strings.Join(cells, "  "), " ") + "\n")
	}
	_, err := io.WriteString(w, table.String())
	return err
}

// printTables writes each table under its title, with an empty line after it.
func printTables(w io.Writer, tables ...report.Table) error {
	var text strings.Builder
	for _, table := range tables {
		numeric, textColumns := table.Numeric(), 1
		for textColumns < len(table.Header) && !numeric[textColumns] {
			textColumns++
		}
		text.WriteString(table.Title + "\n\n")
		_ = printTable(&text, append(headerLines(w, table), table.Rows...), textColumns) // into memory
		text.WriteString("\n")
		if len(table.Notes) > 0 {
			text.WriteString(strings.Join(table.Notes, "\n") + "\n\n")
		}
	}
	_, err := io.WriteString(w, text.String())
	return err
}

var beforeBreak = regexp.MustCompile(`[^._]*[._]?`)

// headerLines returns a table's header. If that is too wide for a terminal, its names go on over several lines.
func headerLines(w io.Writer, table report.Table) [][]string {
	const terminalWidth, narrowest = 120, 12
	if !isTerminal(w) || uniseg.StringWidth(strings.Join(table.Header, "  ")) <= terminalWidth {
		return [][]string{table.Header}
	}
	var lines [][]string
	for column, name := range table.Header {
		line := 0
		for _, piece := range beforeBreak.FindAllString(name, -1) {
			if line < len(lines) && lines[line][column] != "" && len(lines[line][column]+piece) > narrowest {
				line++
			}
			if line == len(lines) {
				lines = append(lines, make([]string, len(table.Header)))
			}
			lines[line][column] += piece
		}
	}
	return lines
}

// printAnswer writes each paragraph with a sentence to a line, and an empty line after it.
func printAnswer(w io.Writer, paragraphs []string) error {
	var text strings.Builder
	for _, paragraph := range paragraphs {
		text.WriteString(strings.ReplaceAll(paragraph, ". ", ".\n") + "\n\n")
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// notef writes one line to standard error, where it does not mix with results.
func notef(cmd *cobra.Command, format string, args ...any) {
	fmt.Fprintf(cmd.ErrOrStderr(), format+"\n", args...)
}

// completeFlag makes the shell offer names as values of a flag.
func completeFlag(cmd *cobra.Command, flag string, names []string, directive cobra.ShellCompDirective) {
	if err := cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(names, directive)); err != nil {
		panic(err) // the flag does not exist
	}
}
