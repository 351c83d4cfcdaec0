// Package offline prices the rows of a table with a tariff, without a server.
//
// [Price] reads the table twice. The first pass settles how each column writes
// its numbers and dates, so that a fault of the whole file comes before any
// output. The second prices one row after another, in constant memory.
package offline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// Options are the flags of the price command. The zero value is valid.
type Options struct {
	// On starts the term of a row that has no effective date.
	On schemas.Date
	// Covers are those to price; none means all the modelled ones.
	Covers  []string
	Decimal tables.DecimalMark
	Dates   tables.DateStyle
}

// Sink takes the priced table. An error from it stops the pricing.
type Sink interface {
	// Header comes once, before any row.
	Header(names []string) error
	// Row takes every row, priced or not. The slice is reused; its strings can be kept.
	Row(cells []string) error
	// Unpriced comes just before a row whose three figures are empty.
	Unpriced(line int, reason string)
	// Warn takes a message that starts with the file's name. There are only a few.
	Warn(message string)
}

// Price adds expected_claims, expected_loss and technical_price to the table at
// path, or on standard input for "-". A row that cannot be priced is no error.
func Price(ctx context.Context, t *tariff.Tariff, path string, o Options, sink Sink) error {
	if err := o.validate(); err != nil {
		return err
	}
	covers, err := chooseCovers(t, o.Covers)
	if err != nil {
		return err
	}
	file, err := tables.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	j := job{tariff: t, options: o, covers: covers, needs: t.Needs(covers), file: file, sink: sink}
	if err := j.run(ctx); err != nil {
		return fmt.Errorf("%s: %w", file.Name(), err)
	}
	return nil
}

func (o Options) validate() error {
	if !slices.Contains([]tables.DecimalMark{"", tables.Point, tables.Comma}, o.Decimal) {
		return fmt.Errorf("--decimal is %s or %s, not %q", tables.Point, tables.Comma, o.Decimal)
	}
	if !slices.Contains([]tables.DateStyle{"", tables.DayFirst, tables.MonthFirst, tables.Spreadsheet}, o.Dates) {
		return fmt.Errorf("--dates is %s, %s or %s, not %q", tables.DayFirst, tables.MonthFirst, tables.Spreadsheet, o.Dates)
	}
	return nil
}

// chooseCovers sorts them as a policy holds them, so that sums round as the pricer's do.
func chooseCovers(t *tariff.Tariff, asked []string) ([]string, error) {
	known := t.Covers()
	for _, name := range asked {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("the tariff has no cover %q, only %s", name, strings.Join(known, ", "))
		}
	}
	covers := slices.DeleteFunc(known, func(name string) bool {
		return !slices.Contains(asked, name) && (len(asked) > 0 || !t.Modelled(name))
	})
	if len(covers) == 0 {
		return nil, errors.New("the tariff has no modelled cover; name those to price with --cover")
	}
	slices.Sort(covers)
	return covers, nil
}

// job is the pricing of one file.
type job struct {
	tariff  *tariff.Tariff
	options Options
	covers  []string
	needs   []tariff.Need
	file    *tables.File
	sink    Sink

	layout  tables.Options
	header  tables.Header
	columns []*column
}

func (j *job) run(ctx context.Context) error {
	if err := j.file.Spool(ctx); err != nil {
		return err
	}
	j.layout.Columns, j.layout.Decimal = j.expectedColumns(), j.options.Decimal
	rows, err := j.file.Rows(j.layout)
	if err != nil {
		return err
	}
	j.header = rows.Header()
	p, err := j.bind()
	if err != nil {
		return err
	}
	out, err := newOutput(j.header)
	if err != nil {
		return err
	}
	if err := j.settle(ctx); err != nil {
		return err
	}
	if err := j.sink.Header(slices.Clone(out.names)); err != nil {
		return err
	}
	_, err = j.eachRow(ctx, func(row tables.Row) error {
		total, err := p.price(row)
		if err != nil {
			j.sink.Unpriced(row.Line, err.Error())
			return j.sink.Row(out.unpriced(row))
		}
		return j.sink.Row(out.priced(row, total))
	})
	return err
}

func (j *job) warn(format string, args ...any) {
	j.sink.Warn(j.file.Name() + ": " + fmt.Sprintf(format, args...))
}

// eachRow goes through the file from its start, and gives the reader's warnings.
func (j *job) eachRow(ctx context.Context, visit func(tables.Row) error) (warnings []string, err error) {
	const rowsPerCancelCheck = 1024
	rows, err := j.file.Rows(j.layout)
	if err != nil {
		return nil, err
	}
	for count := 0; ; count++ {
		if count%rowsPerCancelCheck == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		row, err := rows.Next()
		if errors.Is(err, io.EOF) {
			return rows.Warnings(), nil
		}
		if err == nil {
			err = visit(row)
		}
		if err != nil {
			return nil, err
		}
	}
}
