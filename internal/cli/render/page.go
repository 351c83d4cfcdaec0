// Package render prints answers for people and for spreadsheets.
package render

import (
	"bytes"
	"fmt"

	"github.com/vigie-pricing/vigie/internal/jsontree"
)

// Value is an answer, or a part of one.
type Value = jsontree.Value

// Page gathers text and tables. It cannot fail, so an answer is built whole and written once.
type Page struct{ bytes.Buffer }

// Line adds a line.
func (p *Page) Line(format string, args ...any) {
	p.WriteString(Printable(fmt.Sprintf(format, args...)) + "\n")
}

// Table adds a table, after a blank line unless it comes first.
func (p *Page) Table(t *Table) {
	if p.Len() > 0 {
		p.Line("")
	}
	_ = t.Write(p) // a buffer takes everything
}
