// Package answer shapes what Vigie says about a policy, a quote, a timeline or
// the portfolio. A policy reads the same whether it comes from ClickHouse or
// from a pricer's trial, because both go through here.
package answer

import (
	"encoding/json"

	"github.com/vigie-pricing/vigie/internal/measure"
)

// Appender writes its own JSON. Answers flatten their figures into themselves,
// and encoding/json would parse each nested one again to check it.
type Appender interface {
	AppendJSON(b []byte) []byte
}

// appendValue is for this package's own types, which always encode.
func appendValue(b []byte, value any) []byte {
	encoded, err := json.Marshal(value)
	if err != nil {
		panic("answer: " + err.Error())
	}
	return append(b, encoded...)
}

// appendOpen writes a struct with at least one field, and leaves its object open.
func appendOpen(b []byte, head any) []byte {
	b = appendValue(b, head)
	return b[:len(b)-1]
}

// Figures are measures and nothing else.
type Figures struct {
	Figures measure.Figures `json:"-"`
}

// AppendJSON writes an object.
func (f Figures) AppendJSON(b []byte) []byte {
	start := len(b)
	if b = f.Figures.AppendFields(b); len(b) == start {
		return append(b, "{}"...)
	}
	b[start] = '{' // in place of the first comma
	return append(b, '}')
}

// Portfolio is the book in force on a day, or earned over a period.
type Portfolio struct {
	Total    PortfolioTotal `json:"total"`
	Rows     []PortfolioRow `json:"rows"`
	RowCount int            `json:"row_count" doc:"The number of rows before paging."`
}

// PortfolioTotal is the measures of all rows together.
type PortfolioTotal struct{ Figures }

// PortfolioRow is one group.
type PortfolioRow struct {
	Key Key `json:"key"`
	Figures
}

// Key is the value of each name grouped by.
type Key struct {
	// Values are empty where absent.
	Names, Values []string
}

// AppendJSON writes the answer.
func (p *Portfolio) AppendJSON(b []byte) []byte {
	b = append(p.Total.AppendJSON(append(b, `{"total":`...)), `,"rows":[`...)
	for i, row := range p.Rows {
		b = append(comma(b, i), `{"key":{`...)
		for j, name := range row.Key.Names {
			if b = append(appendValue(comma(b, j), name), ':'); row.Key.Values[j] == "" {
				b = append(b, "null"...)
			} else {
				b = appendValue(b, row.Key.Values[j])
			}
		}
		b = append(row.Figures.Figures.AppendFields(append(b, '}')), '}')
	}
	return append(appendValue(append(b, `],"row_count":`...), p.RowCount), '}')
}

// comma goes before every element but the first.
func comma(b []byte, index int) []byte {
	if index > 0 {
		return append(b, ',')
	}
	return b
}
