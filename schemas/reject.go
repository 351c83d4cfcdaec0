package schemas

import (
	"encoding/json"
	"unicode/utf8"
)

// Reject is one record of the rejects topic, as JSON: an input that was refused.
type Reject struct {
	// Source is a topic, a file's name, or "http".
	Source string `json:"source"`
	// Position is "line 12" or "partition 0, offset 7".
	Position string `json:"position"`
	Field    string `json:"field"`
	Reason   string `json:"reason"`
	// Record is the input as received. In JSON it is text, with record_base64
	// beside it when it is not UTF-8.
	Record []byte `json:"-"`
	// Truncated says that only the start of a huge record is kept.
	Truncated  bool    `json:"truncated,omitempty"`
	RejectedAt Instant `json:"rejected_at"`

	// Form is what a replay must take the record for: [RejectedRow], [RejectedMessage], or if empty a JSON event.
	Form string `json:"form,omitempty"`
	// Header and Separator are those of a row's table, unless it is JSON Lines.
	Header    string `json:"header,omitempty"`
	Separator string `json:"separator,omitempty"`
	// Key and Timestamp are those of a Kafka record.
	Key       []byte  `json:"key_base64,omitempty"`
	Timestamp Instant `json:"timestamp,omitempty"`
	// Settled withdraws the reject with the same source, position and record: it has been replayed or dismissed.
	Settled bool `json:"settled,omitempty"`
}

// The forms of a rejected record.
const (
	RejectedRow     = "row"
	RejectedMessage = "message"
)

type rejectFields Reject

type rejectJSON struct {
	*rejectFields
	Text  string `json:"record"`
	Exact []byte `json:"record_base64,omitempty"`
}

// MarshalJSON writes the record as text that people can read, and loses no byte.
func (r Reject) MarshalJSON() ([]byte, error) {
	form := rejectJSON{rejectFields: (*rejectFields)(&r), Text: string(r.Record)}
	if !utf8.Valid(r.Record) {
		form.Exact = r.Record
	}
	return json.Marshal(form)
}

// UnmarshalJSON reads what MarshalJSON writes.
func (r *Reject) UnmarshalJSON(text []byte) error {
	form := rejectJSON{rejectFields: (*rejectFields)(r)}
	err := json.Unmarshal(text, &form)
	if r.Record = form.Exact; form.Exact == nil {
		r.Record = []byte(form.Text)
	}
	return err
}
