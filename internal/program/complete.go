package program

import (
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// Complete lists what the last of some words could become. With nothing, the shell offers files.
func Complete(node *kong.Node, words []string) (choices []string) {
	typed, previous := words[len(words)-1], ""
	for _, word := range words[:len(words)-1] {
		if at := slices.IndexFunc(node.Children, func(child *kong.Node) bool { return child.Name == word }); at >= 0 {
			node = node.Children[at]
		}
		previous = word
	}
	flags := slices.Concat(node.AllFlags(true)...)
	switch at := slices.IndexFunc(flags, func(f *kong.Flag) bool { return "--"+f.Name == previous && !f.IsBool() }); {
	case at >= 0:
		choices = flags[at].EnumSlice()
	case strings.HasPrefix(typed, "-"):
		for _, flag := range flags {
			choices = append(choices, "--"+flag.Name)
		}
	default:
		for _, child := range node.Children {
			if !child.Hidden {
				choices = append(choices, child.Name)
			}
		}
	}
	return slices.DeleteFunc(choices, func(choice string) bool { return choice == "" || !strings.HasPrefix(choice, typed) })
}
