package mapping

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/internal/yamlfile"
	"github.com/vigie-pricing/vigie/schemas"
)

var sourceKeys = []string{"column", "value", "row", "as", "default", "translate", "other", "when", "negate"}

// noColumn is the column of a constant.
const noColumn = -1

// source is where one value comes from: a column, or a constant.
type source struct {
	// path is the event's field, as a [schemas.FieldError] names it.
	path    string
	combine combination
	column  int
	format  format
	// ofLine makes it the row's line in its file, for a table that has no key.
	ofLine bool
	// fallback is the constant, or the default for an empty cell.
	fallback value
	// translations is nil when cells are read as they stand. lowerCased leaves
	// out the codes that differ only by case.
	translations, lowerCased map[string]value
	other                    *value
	// when leaves the value empty on the rows that do not meet it.
	when   conditions
	negate bool
}

// sources make one field: one source, the parts of a key, or the terms of a sum.
type sources []*source

func (m *Mapping) parseSources(node yamlfile.Node, path string, shape shape) (list sources) {
	items := node.Items()
	if len(items) == 0 {
		node.Fail("needs a column's name, or {value: ...}")
	} else if len(items) > 1 && shape.combine == noList {
		node.Fail("takes one column, not a list")
	}
	for _, item := range items {
		s := &source{path: path, combine: shape.combine, column: noColumn, format: shape.formats[0]}
		if item.IsMapping() {
			m.parseLongForm(s, item, shape)
		} else {
			s.column = m.parseColumn(item)
		}
		list = append(list, s)
	}
	return list
}

func (m *Mapping) parseColumn(node yamlfile.Node) int {
	name := strings.TrimSpace(node.Text())
	if name == "" {
		node.Fail("needs a column's name")
	}
	return m.columnNamed(name)
}

func (m *Mapping) columnNamed(name string) int {
	if !slices.Contains(m.columns, name) {
		m.columns = append(m.columns, name)
	}
	return slices.Index(m.columns, name)
}

func (m *Mapping) parseLongForm(s *source, node yamlfile.Node, shape shape) {
	f := node.Fields(sourceKeys...)
	names := make([]string, len(shape.formats))
	for i, format := range shape.formats {
		names[i] = format.name
	}
	s.format = shape.formats[slices.Index(names, f.Optional("as").OneOf(names...))]
	if s.when, s.negate = m.parseConditions(f.Optional("when")), f.Optional("negate").Bool(); s.negate && s.format.name != "amount" {
		f.Optional("negate").Fail("goes with an amount")
	}
	column, constant := f.Optional("column"), f.Optional("value")
	if row := f.Optional("row"); row.Present() {
		if s.ofLine = row.OneOf("line") != ""; len(node.Entries()) > 1 || shape.combine != joined {
			row.Fail("stands alone, as a part of an identifier or an attribute")
		}
		return
	}
	if column.Present() == constant.Present() {
		node.Fail("needs exactly one of column and value")
		return
	}
	if constant.Present() {
		if s.fallback = m.parseConstant(s, constant); !s.fallback.present {
			constant.Fail("cannot be empty")
		}
		for _, key := range []string{"default", "translate", "other"} {
			if f.Optional(key).Present() {
				f.Optional(key).Fail("goes with a column, not a value")
			}
		}
		return
	}
	s.column = m.parseColumn(column)
	s.fallback = m.parseConstant(s, f.Optional("default"))
	m.parseTranslations(s, f.Optional("translate"), f.Optional("other"))
}

func (m *Mapping) parseTranslations(s *source, table, other yamlfile.Node) {
	if !table.Present() {
		if other.Present() {
			other.Fail("goes with translate")
		}
		return
	}
	s.translations, s.lowerCased = map[string]value{}, map[string]value{}
	spellings := map[string]int{}
	for _, entry := range table.Entries() {
		lower := strings.ToLower(entry.Name)
		s.translations[entry.Name] = m.parseConstant(s, entry.Value)
		s.lowerCased[lower] = s.translations[entry.Name]
		if spellings[lower]++; spellings[lower] > 1 {
			delete(s.lowerCased, lower)
		}
	}
	if other.Present() {
		s.other = new(m.parseConstant(s, other))
	}
}

// parseConstant reads a value written in the mapping, where numbers have a decimal
// point whatever the table has.
func (m *Mapping) parseConstant(s *source, node yamlfile.Node) value {
	text := strings.TrimSpace(node.Text())
	if text == "" {
		return value{}
	}
	if _, plain := schemas.NumberText(text); !plain && s.format.isNumber() {
		node.Fail("%q is not a number such as 1234.50", text)
	}
	v, err := s.format.read(tables.Notation{Decimal: tables.Point, Dates: m.notation.Dates, Zone: m.notation.Zone}, text)
	if err != nil {
		node.Fail("%v", err)
	}
	return v
}

func (s *source) read(notation tables.Notation, cell string) (value, error) {
	if cell == "" {
		return s.fallback, nil
	}
	if s.translations == nil {
		return s.format.read(notation, cell)
	}
	if v, ok := s.translations[cell]; ok {
		return v, nil
	}
	if v, ok := s.lowerCased[strings.ToLower(norm.NFC.String(cell))]; ok {
		return v, nil
	}
	if s.other != nil {
		return *s.other, nil
	}
	listed := tables.Header(slices.Sorted(maps.Keys(s.translations)))
	return value{}, fmt.Errorf("%s is not in translate, which lists %s; add it, or set other", tables.Quote(cell), listed)
}

// possibleTypes are the types of event that the source of "type" is sure to be
// able to give. A column taken as it stands promises none.
func (s *source) possibleTypes() (types []schemas.Type) {
	values := append(slices.Collect(maps.Values(s.translations)), s.fallback)
	if s.other != nil {
		values = append(values, *s.other)
	}
	for _, v := range values {
		var t schemas.Type
		if t.UnmarshalText([]byte(v.text)) == nil {
			types = append(types, t)
		}
	}
	return types
}
