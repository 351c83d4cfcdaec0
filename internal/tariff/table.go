package tariff

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/internal/yamlfile"
)

type tableRow struct {
	line       int
	key, value string
}

// readTable fills a lookup's values from two columns of a table.
func (p *parser) readTable(in *input, f yamlfile.Fields) error {
	node, wanted := f.Optional("table"), [2]string{f.Optional("key").Text(), f.Optional("value").Text()}
	content, err := p.tableContent(node.Text())
	if err != nil {
		return err
	}
	named := slices.DeleteFunc(slices.Clone(wanted[:]), func(name string) bool { return name == "" })
	reader, err := tables.FromBytes(node.Text(), content).Rows(tables.Options{Columns: named})
	if err != nil {
		return err
	}
	columns, err := lookupColumns(reader.Header(), wanted)
	if err != nil {
		return err
	}
	rows, err := tableRows(reader, columns)
	if err != nil {
		return err
	}
	if title := reader.Header()[columns[1]]; slices.ContainsFunc(rows, func(row tableRow) bool { return row.value == title }) && len(named) == 0 {
		return fmt.Errorf("needs a header, but its first line has the value %q; add one, or name the columns with key and value", title)
	}
	for _, warning := range reader.Warnings() {
		warning, _, _ = strings.Cut(warning, "; set encoding") // a tariff has no such setting
		node.Warn("%s: %s", node.Text(), warning)
	}
	if err := readNumbers(in, rows); err != nil {
		return err
	}
	return fillValues(in.definition.values, rows)
}

// tableContent also keeps the table in the tariff's source.
func (p *parser) tableContent(name string) ([]byte, error) {
	if p.open == nil {
		return nil, errors.New("it was not sent with the tariff")
	}
	content, err := p.open(name)
	if err != nil {
		return nil, err
	}
	// The limit on a publication's size must bound what it takes in memory.
	const maxTableBytes = 16 << 20
	if content, err = tables.Plain(content, tables.Options{}, maxTableBytes); err != nil {
		return nil, err
	} else if text, fault := yamlfile.Decode(content); fault == nil && utf8.Valid(content) {
		content = text
	}
	if p.tariff.Source.Tables == nil {
		p.tariff.Source.Tables = map[string][]byte{}
	}
	p.tariff.Source.Tables[name] = content
	return content, nil
}

// lookupColumns are the key's and the value's. One that is not named is the first column left.
func lookupColumns(header tables.Header, wanted [2]string) (columns [2]int, err error) {
	if len(header) < 2 {
		return columns, errors.New("needs a header and at least two columns")
	}
	columns = [2]int{-1, -1}
	for i, name := range wanted {
		if name == "" {
			continue
		}
		if columns[i], err = header.Index(name); err != nil {
			return columns, fmt.Errorf("%w; the columns are %s", err, header)
		}
	}
	for i := range columns {
		for next := 0; columns[i] < 0; next++ {
			if next != columns[1-i] {
				columns[i] = next
			}
		}
	}
	// Data frames save their row numbers so.
	if header[columns[0]] == "" {
		return columns, errors.New("its first column has no name; name the columns with key and value")
	}
	return columns, nil
}

func tableRows(reader *tables.RowReader, columns [2]int) (rows []tableRow, err error) {
	for {
		row, err := reader.Next()
		switch {
		case errors.Is(err, io.EOF) && len(rows) == 0:
			return nil, errors.New("has no rows under its header")
		case errors.Is(err, io.EOF):
			return rows, nil
		case err != nil:
			return nil, err
		case row.Fault != nil:
			return nil, fmt.Errorf("line %d: %s", row.Line, strings.Replace(row.Fault.Error(), "set encoding", "save it as UTF-8", 1))
		case row.Cells[columns[0]] != "":
			rows = append(rows, tableRow{row.Line, row.Cells[columns[0]], row.Cells[columns[1]]})
		}
	}
}

// readNumbers rewrites the values that factors read as numbers, such as 3,0.
func readNumbers(in *input, rows []tableRow) error {
	var survey tables.Survey
	for _, row := range rows {
		survey.AddNumber(row.value, row.line)
	}
	levels := Levels{in.levels}
	for i, row := range rows {
		text, err := levels.Read(tables.Notation{}, row.value, in.numeric)
		if doubt, ambiguous := errors.AsType[*tables.AmbiguousError](err); ambiguous {
			notation, _, settled := survey.Settle(tables.Notation{}, doubt)
			if !settled && strings.Contains(row.value, ",") {
				return fmt.Errorf("line %d: %q could be %s or %s; write the one that is meant", row.line, row.value, doubt.Readings[0], doubt.Readings[1])
			} else if !settled {
				notation.Decimal = tables.Point // as everywhere in a tariff
			}
			text, err = levels.Read(notation, row.value, in.numeric)
		}
		if err != nil {
			return fmt.Errorf("line %d: %w, which bands and curves need", row.line, err)
		}
		rows[i].value = text
	}
	return nil
}

func fillValues(values map[string]string, rows []tableRow) error {
	for _, row := range rows {
		if earlier, seen := values[row.key]; seen && earlier != row.value {
			return fmt.Errorf("line %d gives %q for %q, which already has %q", row.line, row.value, row.key, earlier)
		}
		values[row.key] = row.value
	}
	// A key such as 5.0 may be a code or the number 5, so it matches both.
	for _, row := range rows {
		if number, err := (tables.Notation{}).Number(row.key); err == nil && !isCode(row.key) && strings.ContainsAny(row.key, ".,") {
			if _, listed := values[number]; !listed {
				values[number] = row.value
			}
		}
	}
	return nil
}
