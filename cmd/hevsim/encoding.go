package main

import (
	"github.com/spf13/cobra"

	"github.com/hevsim/hevsim/internal/table/grid"
	"github.com/hevsim/hevsim/internal/textenc"
	"github.com/hevsim/hevsim/internal/userpath"
)

// addEncodingFlag gives cmd the flag --encoding, which holds for every file that it reads.
func addEncodingFlag(cmd *cobra.Command, name *string) {
	cmd.Flags().Var((*encodingName)(name), "encoding", "`NAME` of the encoding of text files that are not Unicode, such as gbk or windows-1251")
	completeFlag(cmd, "encoding", []string{"gbk", "big5", "shift-jis", "euc-kr", "windows-1250", "windows-1251", "windows-1252"}, cobra.ShellCompDirectiveNoFileComp)
}

type encodingName string

func (e *encodingName) String() string { return string(*e) }
func (e *encodingName) Type() string   { return "string" }

func (e *encodingName) Set(name string) error {
	*e = encodingName(name)
	return textenc.Assume(name)
}

// warnIfGarbled tells of text, read from the file at path, that may have been decoded wrongly.
func warnIfGarbled(cmd *cobra.Command, path, text string) {
	if textenc.IsASCII(text) || !userpath.IsRegular(path) { // a pipe cannot be read again
		return
	}
	data, _ := textenc.ReadFile(path, grid.MaxMegabytes) // if the file is gone by now, there is nothing to tell
	if _, encoding, _ := textenc.Decode(data); encoding == textenc.Guessed {
		printWarnings(cmd, []string{path + ": " + textenc.Doubt})
	}
}
