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
	// recordedAt serves a row that gives none.
	recordedAt schemas.Instant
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

// draft is what one row makes: an event, or a part of the events of its policy.
type draft struct {
	schemas.Event
	termStart, asOf schemas.Date
	hasStatus       bool
	// code is the cover of a row that has one, as the table writes it.
	code string
	// place is for messages.
	place string
}

// errLeftOut is no fault: the mapping does not want the row, or the row has no day of cover.
var errLeftOut = &rowFault{err: errors.New("left out")}

// build makes a normalised draft in e, reusing its lists.
func (b *builder) build(row tables.Row, e *draft) *rowFault {
	*e = draft{Event: schemas.Event{Kind: b.kind, Type: b.defaultType(), RecordedAt: b.recordedAt, Attributes: e.Attributes[:0], Covers: e.Covers[:0]}}
	cells := row.Cells
	if b.line = row.Origin; !b.meets(b.only, cells) {
		return errLeftOut
	} else if fault := b.setFields(cells, e); fault != nil {
		return fault
	} else if b.shape.hasSpells() && !b.setSpell(e) {
		return errLeftOut
	} else if e.EventID == "" {
		e.EventID = defaultEventID(&e.Event)
	}
	if fault := cmp.Or(b.setAttributes(cells, e), b.setCovers(cells, e)); fault != nil {
		return fault
	} else if !e.hasStatus {
		e.Closed = e.LooksClosed()
	}
	return b.normalize(e)
}

func (b *builder) normalize(e *draft) *rowFault {
	err := e.Normalize()
	if invalid, ok := errors.AsType[*schemas.FieldError](err); ok {
		from := b.sourcesOf(invalid.Field)
		if invalid.Field == "expiry" && from == nil {
			from = b.sourcesOf("last_day")
		}
		return &rowFault{invalid.Field, from, errors.New(invalid.Reason)}
	} else if err != nil {
		return &rowFault{err: err}
	}
	return nil
}

func (b *builder) setFields(cells []string, e *draft) *rowFault {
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

func (b *builder) setAttributes(cells []string, e *draft) *rowFault {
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
	switch {
	case !b.meets(s.when, cells):
		return value{}, nil
	case s.ofLine:
		return value{present: true, text: strconv.Itoa(b.line)}, nil
	case s.column == noColumn:
		return s.fallback, nil
	}
	v, err := s.read(b.notations[s.column], b.cell(cells, s.column))
	if err != nil {
		return value{}, &rowFault{s.path, sources{s}, err}
	} else if s.negate {
		v.number = -v.number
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
func (m *Mapping) sourcesOf(path string) sources {
	for _, from := range m.allSources() {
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
