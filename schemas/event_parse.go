package schemas

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"math/bits"
	"strconv"
	"unicode/utf8"

	"github.com/go-faster/jx"
)

// ParseEvent reads and normalises one JSON event. topicKind serves an event
// that names no kind; with zero, it must. The error is a *[FieldError].
func ParseEvent(record []byte, topicKind Kind) (Event, error) {
	return parseEvent(record, topicKind, false)
}

func parseEvent(record []byte, topicKind Kind, mayBeLinked bool) (Event, error) {
	record = bytes.TrimPrefix(record, []byte("\ufeff"))
	if len(record) > MaxEventBytes {
		return Event{}, invalid("", "the record is longer than the limit of %d bytes", MaxEventBytes)
	}
	if !utf8.Valid(record) {
		return Event{}, invalid("", "the record is not valid UTF-8")
	}
	p := parser{json: jx.GetDecoder()}
	defer jx.PutDecoder(p.json)
	p.json.ResetBytes(record)
	if err := p.object(); err != nil {
		return Event{}, explain(err, record)
	}
	p.event.Kind = cmp.Or(p.event.Kind, topicKind)
	if !mayBeLinked && p.has("link") {
		return Event{}, invalid("link", "marks an event that Vigie made itself, from a claim with no policy_id or from reference data; send that instead")
	}
	if err := p.finish(); err != nil {
		return Event{}, err
	}
	return p.event, nil
}

// UnmarshalJSON is [ParseEvent] for an event that names its kind, and that Vigie may have linked.
func (e *Event) UnmarshalJSON(record []byte) (err error) {
	*e, err = parseEvent(record, 0, true)
	return err
}

// explain blames the syntax if it is wrong, in the standard library's clearer
// words, and else the field.
func explain(err error, record []byte) error {
	var syntax *json.SyntaxError
	var field *FieldError
	switch {
	case len(bytes.TrimSpace(record)) == 0:
		return invalid("", "the record is empty")
	case errors.As(json.Unmarshal(record, new(json.RawMessage)), &syntax):
		return invalid("", "not valid JSON at byte %d: %v", syntax.Offset, syntax)
	case errors.As(err, &field):
		return field
	}
	return invalid("", "not valid JSON: %v", err)
}

type parser struct {
	json  *jx.Decoder
	event Event
	// seen and set have a bit for each field met, and for each that was not null.
	seen, set uint32
}

func (p *parser) object() error {
	if p.json.Next() != jx.Object {
		return invalid("", "an event is a JSON object")
	}
	if err := p.json.ObjBytes(p.field); err != nil {
		return err
	}
	if err := p.json.Skip(); err != io.EOF { //nolint:errorlint // a wrapped EOF is a cut-off second value
		return errors.New("text follows the object")
	}
	return nil
}

func (p *parser) field(d *jx.Decoder, name []byte) error {
	index, known := fieldIndex[string(name)]
	if !known {
		return invalid(string(name[:min(len(name), maxNameBytes)]), "is not a field of an event; free data belongs in attributes")
	}
	f := &eventFields[index]
	if p.seen&(1<<index) != 0 {
		return invalid(f.name, "appears twice")
	}
	p.seen |= 1 << index
	if d.Next() == jx.Null {
		return d.Null()
	}
	p.set |= 1 << index
	return within(f.name, f.read(d, &p.event))
}

func (p *parser) has(name string) bool { return p.set&(1<<fieldIndex[name]) != 0 }

func (p *parser) finish() error {
	e := &p.event
	if p.has("covers") && p.has("rates") {
		return invalid("rates", "one event cannot hold both covers and rates")
	}
	if e.Kind != 0 && (e.Type != TypeVoid || e.Kind.IsReference()) && e.Link == 0 {
		for set := p.set; set != 0; set &= set - 1 {
			if f := &eventFields[bits.TrailingZeros32(set)]; f.kinds&(1<<e.Kind) == 0 {
				return invalid(f.name, "is not a field of a %s event", e.Kind)
			}
		}
	}
	if !p.has("status") {
		e.Closed = e.LooksClosed()
	} else if e.Type == TypeMovement {
		return invalid("status", "a movement has none: its claim is closed while it has no reserve")
	}
	if e.SetsReserve && (p.has("reserve") || e.Type != TypeMovement) && e.Type != TypeVoid {
		return invalid("reserve_to", "goes on a movement, in place of reserve")
	}
	if err := e.Normalize(); err != nil {
		return err
	}
	if !p.has("recorded_at") {
		return invalid("recorded_at", "is required")
	}
	return nil
}

// within places an error under a field.
func within(field string, err error) error {
	if err == nil || field == "" {
		return err
	}
	var inner *FieldError
	if errors.As(err, &inner) {
		return &FieldError{Field: field + "." + inner.Field, Reason: inner.Reason}
	}
	return &FieldError{Field: field, Reason: err.Error()}
}

func readText(d *jx.Decoder) (string, error) {
	if kind := d.Next(); kind != jx.String {
		return "", errors.New("must be a string, not " + describe(kind))
	}
	return d.Str()
}

// readScalar reads a string as it is and a number as its shortest text.
func readScalar(d *jx.Decoder) (string, error) {
	switch kind := d.Next(); kind {
	case jx.String:
		return d.Str()
	case jx.Number:
		number, err := d.Num()
		if err != nil {
			return "", err
		}
		if text, ok := NumberText(string(number)); ok {
			return text, nil
		}
		return "", errors.New(quote(string(number)) + " is out of range")
	default:
		return "", errors.New("must be a string or a number, not " + describe(kind))
	}
}

func readCents(d *jx.Decoder) (Cents, error) {
	text, err := readScalar(d)
	if err != nil {
		return 0, err
	}
	return ParseCents(text)
}

func readObject(d *jx.Decoder, each func(name string) error) error {
	if kind := d.Next(); kind != jx.Object {
		return errors.New("must be an object, not " + describe(kind))
	}
	var failure error // jx wraps what a callback returns
	err := d.Obj(func(_ *jx.Decoder, name string) error {
		failure = within(name, each(name))
		return failure
	})
	return cmp.Or(failure, err)
}

func readAttributes(d *jx.Decoder, e *Event) error {
	return readObject(d, func(name string) (err error) {
		var value string
		switch d.Next() {
		case jx.Null:
			err = d.Null()
		case jx.Bool:
			var truth bool
			truth, err = d.Bool()
			value = strconv.FormatBool(truth)
		default:
			value, err = readScalar(d)
		}
		e.Attributes = append(e.Attributes, Attribute{Name: name, Value: value})
		return err
	})
}

func readRates(d *jx.Decoder, e *Event) error {
	e.Fleet = true
	return readObject(d, func(category string) error {
		if d.Next() == jx.Null {
			e.Covers = append(e.Covers, Cover{Category: category, Removed: true})
			return d.Null()
		}
		return readCovers(d, e, category)
	})
}

func readDeclared(d *jx.Decoder, e *Event) error {
	return readObject(d, func(category string) error {
		if e.Declared = append(e.Declared, Declared{Category: category}); d.Next() == jx.Null {
			return d.Null()
		}
		text, err := readScalar(d)
		if err != nil {
			return err
		}
		if e.Declared[len(e.Declared)-1].Vehicles, err = strconv.Atoi(text); err != nil {
			return errors.New(quote(text) + " is not a whole number of vehicles")
		}
		return nil
	})
}

func readCovers(d *jx.Decoder, e *Event, category string) error {
	return readObject(d, func(name string) (err error) {
		if name == "" {
			return errors.New("a cover needs a name")
		}
		cover := Cover{Category: category, Name: name, Removed: d.Next() == jx.Null}
		if cover.Removed {
			err = d.Null()
		} else {
			err = readPremiums(d, &cover)
		}
		e.Covers = append(e.Covers, cover)
		return err
	})
}

func readPremiums(d *jx.Decoder, cover *Cover) error {
	if kind := d.Next(); kind != jx.Object {
		return errors.New(`must be an object such as {"premium": 90}, not ` + describe(kind))
	}
	var hasPremium, hasList, hasPrice, hasLoss bool
	err := readObject(d, func(name string) (err error) {
		amount, has := &cover.Premium, &hasPremium
		switch name {
		case "premium":
		case "list_premium":
			amount, has = &cover.ListPremium, &hasList
		case "technical_price":
			amount, has = &cover.TechnicalPrice, &hasPrice
		case "expected_loss":
			amount, has = &cover.ExpectedLoss, &hasLoss
		default:
			return errors.New("is unknown: a cover has premium, list_premium, technical_price and expected_loss")
		}
		if *has {
			return errors.New("appears twice")
		}
		if d.Next() == jx.Null {
			return d.Null()
		}
		*has = true
		*amount, err = readCents(d)
		return err
	})
	if err == nil && !hasPremium {
		return invalid("premium", "is required")
	}
	if !hasList {
		cover.ListPremium = cover.Premium
	}
	return err
}

func describe(kind jx.Type) string {
	switch kind {
	case jx.Array:
		return "a list"
	case jx.Object:
		return "an object"
	case jx.Bool:
		return "true or false"
	default:
		return "a " + kind.String()
	}
}
