// Package records encodes the records of the policy-events, links and control topics.
// Their messages are defined in schemas/internal.proto.
package records

import (
	"github.com/vigie-pricing/vigie/internal/wire"
	"github.com/vigie-pricing/vigie/schemas"
)

// Entry is a record of policy-events: an event, keyed by its policy, or a
// publication relayed from the control topic. In links it is an event with no policy, or a holding.
type Entry struct {
	// KnownAt is when ingest accepted the event or relayed the publication.
	KnownAt schemas.Instant
	// Event is the canonical encoding of an event.
	Event string
	// Number is a publication's offset in the control topic, plus one.
	Number  int64
	Control Control
	// Holding is for [DecodeHolding].
	Holding string
}

// AppendEventEntry appends the entry of an event.
func AppendEventEntry(b []byte, knownAt schemas.Instant, event *schemas.Event) []byte {
	b, start := wire.Begin(wire.Int(wire.Int(b, 1, schemas.FormatVersion), 2, knownAt), 3)
	return wire.End(event.AppendProto(b), start)
}

// AppendControlEntry appends the entry of a publication.
func AppendControlEntry(b []byte, knownAt schemas.Instant, number int64, control Control) []byte {
	b = wire.Int(wire.Int(b, 1, schemas.FormatVersion), 2, knownAt)
	b, start := wire.Begin(wire.Int(b, 4, number), 5)
	return wire.End(control.AppendProto(b), start)
}

// DecodeEntry reads a record of policy-events.
func DecodeEntry(record string) (e Entry, err error) {
	r := wire.Read(record)
	for r.Next() {
		switch r.Field {
		case 1:
			if r.Int() > schemas.FormatVersion {
				return e, schemas.ErrNewerFormat
			}
		case 2:
			e.KnownAt = schemas.Instant(r.Int())
		case 3:
			e.Event = r.Text()
		case 4:
			e.Number = r.Int()
		case 5:
			if e.Control, err = DecodeControl(r.Text()); err != nil {
				return e, err
			}
		case 6:
			e.Holding = r.Text()
		}
	}
	if isEvent, isPublication, isHolding := e.Event != "", e.Number != 0, e.Holding != ""; isEvent == (isPublication || isHolding) || isPublication && isHolding {
		return e, wire.ErrMalformed
	}
	return e, r.Err()
}

// The kinds of publication.
const (
	// KindLayout opens the control topic and says how the topics were laid out.
	KindLayout = "layout"
	// KindTariff holds a tariff's source.
	KindTariff = "tariff"
	// KindCredibility holds credibility parameters that are in force, and
	// KindEstimate some that are proposed.
	KindCredibility = "credibility"
	KindEstimate    = "estimate"
	// KindMonitor holds a monitor's source.
	KindMonitor = "monitor"
	// KindAlert holds an alert as it stands after it opened, resolved or was acted on.
	KindAlert = "alert"
	// KindScenario holds a renewal campaign that was saved, or with no request its removal.
	KindScenario = "scenario"
	// KindTreaty holds a reinsurance treaty's source, or with none its withdrawal.
	KindTreaty = "treaty"
	// KindMapping holds a source topic's mapping, or with no text its withdrawal.
	KindMapping = "mapping"
	// KindNote holds a sentence for the audit trail.
	KindNote = "note"
)

// Control is a record of the control topic: something published or decided.
type Control struct {
	PublishedAt schemas.Instant
	Kind        string
	// Body is JSON, whose shape depends on Kind.
	Body string
	// By is the caller, or empty for Vigie itself.
	By string
}

// ForPricers is the publication as it is relayed: pricers are told of every
// number, and get the body only of what they need.
func (c Control) ForPricers() Control {
	if c.Kind != KindTariff && c.Kind != KindCredibility {
		return Control{}
	}
	c.By = ""
	return c
}

// AppendProto appends the Control message.
func (c Control) AppendProto(b []byte) []byte {
	b = wire.Int(wire.Int(b, 1, schemas.FormatVersion), 2, c.PublishedAt)
	return wire.String(wire.String(wire.String(b, 3, c.Kind), 4, c.Body), 5, c.By)
}

// DecodeControl reads a record of the control topic.
func DecodeControl(record string) (c Control, err error) {
	r := wire.Read(record)
	for r.Next() {
		switch r.Field {
		case 1:
			if r.Int() > schemas.FormatVersion {
				return c, schemas.ErrNewerFormat
			}
		case 2:
			c.PublishedAt = schemas.Instant(r.Int())
		case 3:
			c.Kind = r.Text()
		case 4:
			c.Body = r.Text()
		case 5:
			c.By = r.Text()
		}
	}
	return c, r.Err()
}
