package mapping

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/schemas"
)

// builder makes events from rows with one header. It knows nothing of files.
type builder struct {
	*Mapping
	header tables.Header
	// places and notations are by column of the mapping.
	places    []int
	notations []tables.Notation
	// line is that of the row being built.
	line int
}

// rowFault says why a row makes no event.
type rowFault struct {
	// path is the event's field, and from the sources to blame; either may be empty.
	path string
	from sources
	err  error
}

var (
	errEmpty    = errors.New("is empty")
	errTotalRow = errors.New("this looks like a row of totals, not a policy; remove it")
)

// bind finds the mapping's columns in a header.
func (m *Mapping) bind(header tables.Header) (*builder, error) {
	b := &builder{Mapping: m, header: header}
	var faults []string
	for _, name := range m.columns {
		place, err := header.Index(name)
		if err != nil {
			faults = append(faults, err.Error())
		}
		b.places, b.notations = append(b.places, place), append(b.notations, m.notation)
	}
	if len(faults) > 0 {
		return nil, fmt.Errorf("%s\nthe file's columns are %s\nin a mapping, a bare word is a column's name; a constant is written {value: ...}",
			strings.Join(faults, "\n"), header)
	}
	return b, nil
}

// build makes a normalised event in e, reusing its lists.
func (b *builder) build(row tables.Row, e *schemas.Event) *rowFault {
	*e = schemas.Event{Kind: b.kind, Type: defaultTypes[b.kind], Attributes: e.Attributes[:0], Covers: e.Covers[:0], Closed: true}
	cells := row.Cells
	b.line = row.Line
	if fault := b.setFields(cells, e); fault != nil {
		return fault
	} else if e.EventID == "" {
		e.EventID = defaultEventID(e)
	}
	if fault := b.setAttributes(cells, e); fault != nil {
		return fault
	}
	if fault := b.setCovers(cells, e); fault != nil {
		return fault
	}
	if err := e.Normalize(); err != nil {
		if invalid, ok := errors.AsType[*schemas.FieldError](err); ok {
			return &rowFault{invalid.Field, b.sourcesOf(invalid.Field), errors.New(invalid.Reason)}
		}
		return &rowFault{err: err}
	}
	return nil
}

func (b *builder) setFields(cells []string, e *schemas.Event) *rowFault {
	for i := range b.fields {
		f := &b.fields[i]
		if !f.isReadOn(e.Type) {
			continue
		}
		v, fault := b.read(f.from, cells)
		switch {
		case fault != nil:
			return fault
		case f.name == "policy_id" && isTotal(v.text):
			return &rowFault{f.name, f.from, errTotalRow}
		case v.present:
			f.set(e, v)
		case f.required:
			return &rowFault{f.name, f.from, errEmpty}
		}
	}
	return nil
}

func isTotal(policyID string) bool {
	return slices.ContainsFunc([]string{"total", "totals", "totaux", "grand total", "total général"}, func(word string) bool {
		return len(word) == len(policyID) && strings.EqualFold(word, policyID)
	})
}

func (b *builder) setAttributes(cells []string, e *schemas.Event) *rowFault {
	if e.Type == schemas.TypeVoid {
		return nil
	}
	// These rows picture the risk. A cancellation or an exit often leaves its
	// columns blank, and must not erase it.
	emptyRemoves := e.Type == schemas.TypeRenew || e.Type == schemas.TypeAmend || e.Type == schemas.TypeEnter || e.Type == schemas.TypeUpdate || e.Type == schemas.TypePeriod
	e.Attributes = slices.Grow(e.Attributes, len(b.attributes))
	for _, a := range b.attributes {
		v, fault := b.read(a.from, cells)
		if fault != nil {
			return fault
		}
		if v.present || emptyRemoves {
			e.Attributes = append(e.Attributes, schemas.Attribute{Name: a.name, Value: v.text})
		}
	}
	return nil
}

func (b *builder) setCovers(cells []string, e *schemas.Event) *rowFault {
	// On a cancellation or reinstatement the column holds a refund or nothing, not
	// an annual premium.
	if e.Type != schemas.TypeIssue && e.Type != schemas.TypeRenew && e.Type != schemas.TypeAmend {
		return nil
	}
	e.Fleet, e.Covers = b.fleet, slices.Grow(e.Covers, len(b.covers))
	for _, d := range b.declared {
		count, fault := b.read(d.from, cells)
		if fault != nil {
			return fault
		} else if count.number != 0 || e.Type != schemas.TypeIssue {
			e.Declared = append(e.Declared, schemas.Declared{Category: d.name, Vehicles: int(count.number)})
		}
	}
	for i := range b.covers {
		c := &b.covers[i]
		premium, fault := b.read(c.premium, cells)
		if fault != nil {
			return fault
		}
		cover := schemas.Cover{Category: c.category, Name: c.name, Premium: premium.cents(), ListPremium: premium.cents(), Removed: premium.cents() == 0}
		if !cover.Removed && c.listPremium != nil {
			list, fault := b.read(c.listPremium, cells)
			if fault != nil {
				return fault
			}
			if list.present {
				cover.ListPremium = list.cents()
			}
		}
		if !cover.Removed || e.Type != schemas.TypeIssue {
			e.Covers = append(e.Covers, cover)
		}
	}
	return nil
}

// keyEscaper keeps ("a|b", "c") apart from ("a", "b|c"). Keys are stored, so the
// way they are joined can never change.
var keyEscaper = strings.NewReplacer(`\`, `\\`, `|`, `\|`)

func (b *builder) read(from sources, cells []string) (value, *rowFault) {
	if len(from) == 1 {
		return b.readOne(from[0], cells)
	}
	var whole value
	var firstEmpty *source
	for _, s := range from {
		part, fault := b.readOne(s, cells)
		switch {
		case fault != nil:
			return value{}, fault
		case s.combine == summed:
			whole.number += part.number
		case !part.present:
			firstEmpty = cmp.Or(firstEmpty, s)
		case whole.present:
			whole.text += "|" + keyEscaper.Replace(part.text)
		default:
			whole.text = keyEscaper.Replace(part.text)
		}
		whole.present = whole.present || part.present
	}
	if whole.present && firstEmpty != nil {
		return value{}, &rowFault{firstEmpty.path, sources{firstEmpty}, errEmpty}
	}
	return whole, nil
}

func (b *builder) readOne(s *source, cells []string) (value, *rowFault) {
	if s.ofLine {
		return value{present: true, text: strconv.Itoa(b.line)}, nil
	} else if s.column == noColumn {
		return s.fallback, nil
	}
	v, err := s.read(b.notations[s.column], b.cell(cells, s.column))
	if err != nil {
		return value{}, &rowFault{s.path, sources{s}, err}
	}
	return v, nil
}

func (b *builder) cell(cells []string, column int) string {
	cell := cells[b.places[column]]
	if slices.Contains(b.missing, cell) {
		return ""
	}
	return cell
}

// sourcesOf finds what made a field of the event.
func (b *builder) sourcesOf(path string) sources {
	for _, from := range b.allSources() {
		if len(from) > 0 && from[0].path == path {
			return from
		}
	}
	return nil
}

// place names the field and the columns of a fault: effective (column "Start").
func (b *builder) place(fault *rowFault) string {
	var columns tables.Header
	for _, s := range fault.from {
		if s.column != noColumn {
			columns = append(columns, b.header[b.places[s.column]])
		}
	}
	switch len(columns) {
	case 0:
		return fault.path
	case 1:
		return fmt.Sprintf("%s (column %s)", fault.path, columns)
	}
	return fmt.Sprintf("%s (columns %s)", fault.path, columns)
}
