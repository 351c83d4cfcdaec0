package mapping

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/schemas"
)

// value is what a cell was read as. The zero value is an empty cell.
type value struct {
	present bool
	text    string
	// number is a date, an instant, cents, or the place of a word in its list.
	number int64
}

func (v value) date() schemas.Date   { return schemas.Date(v.number) } //nolint:gosec // it was a Date
func (v value) cents() schemas.Cents { return schemas.Cents(v.number) }

// format is one way to read a cell that is not empty.
type format struct {
	// name is the word after "as".
	name string
	read func(tables.Notation, string) (value, error)
}

func (f format) isNumber() bool { return f.name == "number" || f.name == "amount" }
func (f format) isDate() bool   { return f.name == "date" || f.name == "time" || f.name == "month" }

// shape is what a field can be made from.
type shape struct {
	// formats are those that "as" can choose; the first is the default.
	formats []format
	// combine says what a list of columns means.
	combine combination
}

type combination int

const (
	noList combination = iota
	joined
	summed
)

var (
	nameShape      = shape{append([]format{{"text", readName}}, typedText...), joined}
	attributeShape = shape{append([]format{{"text", readText}}, typedText...), joined}
	dateShape      = shape{append([]format{{"date", readDate(tables.Notation.Date)}, {"year", readDate(tables.Notation.Year)}}, unixFormats(readDate(tables.Notation.Date))...), noList}
	monthShape     = shape{append([]format{{"month", readDate(tables.Notation.Month)}}, dateShape.formats...), noList}
	timeShape      = shape{append([]format{{"time", readInstant}}, unixFormats(readInstant)...), noList}
	amountShape    = shape{[]format{{"amount", readAmount}}, summed}
	countShape     = shape{[]format{{"number", readCount}}, summed}

	// typedText gives the same text however the file spells the value.
	typedText = append([]format{
		{"number", readNumber},
		{"date", asText(readDate(tables.Notation.Date))},
		{"year", asText(readDate(tables.Notation.Year))},
	}, unixFormats(asText(readDate(tables.Notation.Date)))...)
)

// unixFormats read a count since 1970, as databases' change feeds write dates. Other cells are read as they stand.
func unixFormats(read func(tables.Notation, string) (value, error)) (formats []format) {
	units := []time.Duration{24 * time.Hour, time.Second, time.Millisecond, time.Microsecond}
	for i, name := range []string{"unix_days", "unix_seconds", "unix_millis", "unix_micros"} {
		formats = append(formats, format{name, func(n tables.Notation, cell string) (value, error) {
			count, err := strconv.ParseInt(cell, 10, 64)
			if at := tables.SinceEpoch(count, units[i]); err == nil && i == 0 {
				cell = tables.LocalTime(at)
			} else if err == nil {
				cell = at.Format(time.RFC3339Nano)
			}
			return read(n, cell)
		}})
	}
	return formats
}

func wordShape(words ...string) shape {
	read := func(_ tables.Notation, cell string) (value, error) {
		for i, word := range words {
			if strings.EqualFold(cell, word) {
				return value{present: true, text: word, number: int64(i)}, nil
			}
		}
		return value{}, fmt.Errorf("%s is not one of %s", tables.Quote(cell), strings.Join(words, ", "))
	}
	return shape{[]format{{"text", read}}, noList}
}

// readText composes accents, which some systems store apart from their letters.
func readText(_ tables.Notation, cell string) (value, error) {
	return value{present: true, text: norm.NFC.String(cell)}, nil
}

var roundedIdentifier = regexp.MustCompile(`^\d([.,]\d+)?E\+\d\d$`)

func readName(n tables.Notation, cell string) (value, error) {
	if strings.Contains(cell, "E+") && roundedIdentifier.MatchString(cell) {
		return value{}, fmt.Errorf("%s is an identifier that a spreadsheet has rounded; export the column as text", tables.Quote(cell))
	}
	return readText(n, cell)
}

func readNumber(n tables.Notation, cell string) (value, error) {
	number, err := n.Number(cell)
	return value{present: true, text: number}, err
}

func readCount(n tables.Notation, cell string) (value, error) {
	number, err := n.Number(cell)
	count, notWhole := strconv.ParseInt(number, 10, 32)
	if err == nil && notWhole != nil {
		err = fmt.Errorf("%s is not a whole number of vehicles", tables.Quote(cell))
	}
	return value{present: true, number: count}, err
}

func readAmount(n tables.Notation, cell string) (value, error) {
	cents, err := n.Amount(cell)
	return value{present: true, number: int64(cents)}, err
}

func readInstant(n tables.Notation, cell string) (value, error) {
	instant, err := n.Instant(cell)
	return value{present: true, number: int64(instant)}, err
}

func readDate(parse func(tables.Notation, string) (schemas.Date, error)) func(tables.Notation, string) (value, error) {
	return func(n tables.Notation, cell string) (value, error) {
		date, err := parse(n, cell)
		return value{present: true, number: int64(date)}, err
	}
}

func asText(read func(tables.Notation, string) (value, error)) func(tables.Notation, string) (value, error) {
	return func(n tables.Notation, cell string) (value, error) {
		v, err := read(n, cell)
		v.text = v.date().String()
		return v, err
	}
}
