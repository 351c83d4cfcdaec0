// Package acceptance holds the specification's worked examples, and compares
// two answers of the HTTP API.
//
// To check an implementation against one of [Cases], publish its tariffs, send
// its events, ask each route of Expected, and require an empty [Diff] at the
// [Published] tolerance. The tariffs and events are invented.
package acceptance

import (
	"bytes"
	"embed"
	"encoding/json"
	"io/fs"
)

//go:embed testdata
var files embed.FS

// Case is a book of business and the answers that it must give.
type Case struct {
	Name     string
	Tariffs  [][]byte                   // YAML documents, in order of publication
	Events   [][]byte                   // one JSON line each, without the newline
	Expected map[string]json.RawMessage // route to answer
}

// Cases returns fresh copies of the examples: "small", which can be checked by
// hand, and "shuffled", with late, repeated, corrected and voided events.
func Cases() []Case {
	return []Case{load("small"), load("shuffled")}
}

func load(name string) Case {
	c := Case{Name: name}
	for _, path := range must(fs.Glob(files, "testdata/tariffs/*.yaml")) {
		c.Tariffs = append(c.Tariffs, must(files.ReadFile(path)))
	}
	for line := range bytes.Lines(must(files.ReadFile("testdata/" + name + ".events.jsonl"))) {
		if line = bytes.TrimSpace(line); len(line) > 0 {
			// Cloned so that a caller appending a newline cannot reach the next line.
			c.Events = append(c.Events, bytes.Clone(line))
		}
	}
	if err := json.Unmarshal(must(files.ReadFile("testdata/"+name+".expected.json")), &c.Expected); err != nil {
		panic(err)
	}
	return c
}

// must panics on an error: the files are compiled in, so it is a bug.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
