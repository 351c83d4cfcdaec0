package offline

import (
	"slices"
	"strconv"

	"github.com/vigie-pricing/vigie/internal/tables"
)

// output lays out a row with its three figures.
type output struct {
	names, cells []string
	// figuresAt are the places of the expected claims, expected loss and technical price.
	figuresAt [3]int
}

// newOutput reuses the columns that an earlier pricing added.
func newOutput(header tables.Header) (*output, error) {
	o := &output{names: slices.Clone(header)}
	for i, name := range [...]string{"expected_claims", "expected_loss", "technical_price"} {
		at, err := find(header, name)
		if err != nil {
			return nil, err
		}
		if at < 0 {
			at, o.names = len(o.names), append(o.names, "")
		}
		o.figuresAt[i], o.names[at] = at, name
	}
	o.cells = make([]string, len(o.names))
	return o, nil
}

func (o *output) priced(row tables.Row, total figures) []string {
	const billion = 1_000_000_000
	// Adding a billion pads the decimals with zeros, behind a 1 that the point replaces.
	var buffer [32]byte
	claims := strconv.AppendInt(buffer[:0], total.nanoclaims/billion, 10)
	point := len(claims)
	claims = strconv.AppendInt(claims, billion+total.nanoclaims%billion, 10)
	claims[point] = '.'

	copy(o.cells, row.Cells)
	o.cells[o.figuresAt[0]] = string(claims)
	o.cells[o.figuresAt[1]], o.cells[o.figuresAt[2]] = total.expectedLoss.String(), total.technicalPrice.String()
	return o.cells
}

// unpriced keeps a malformed row whole in its first cell, so that the output still
// has one row for each of the input's.
func (o *output) unpriced(row tables.Row) []string {
	clear(o.cells)
	if copy(o.cells, row.Cells); row.Fault != nil {
		o.cells[0] = row.Raw
	}
	for _, at := range o.figuresAt {
		o.cells[at] = ""
	}
	return o.cells
}
