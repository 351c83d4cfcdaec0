package wire

import (
	"math"

	"google.golang.org/protobuf/encoding/protowire"
)

// Reader walks the fields of one message. Fields that the caller does not ask
// for are skipped, so a message may gain fields.
type Reader struct {
	// Field is the number of the field that Next stopped on.
	Field int

	// The current field's text is message[start:end], and the next field follows it.
	message    string
	start, end int
	number     uint64
	failed     bool
}

// Read starts reading a message.
func Read(message string) Reader { return Reader{message: message} }

// Next moves to the next field, and reports false at the end or on an error.
func (r *Reader) Next() bool {
	message, at := r.message, r.end
	if at >= len(message) || r.failed {
		return false
	}
	key, at := varint(message, at)
	r.Field, r.number = int(key>>3), 0
	var size uint64
	switch protowire.Type(key & 7) {
	case protowire.VarintType:
		r.number, at = varint(message, at)
	case protowire.BytesType:
		size, at = varint(message, at)
	case protowire.Fixed64Type:
		at += 8
	case protowire.Fixed32Type:
		at += 4
	default:
		at = overrun
	}
	if at > len(message) || size > uint64(len(message)-at) || key>>3-1 >= uint64(protowire.MaxValidNumber) {
		r.failed = true
		return false
	}
	r.start, r.end = at, at+int(size)
	return true
}

// overrun is a position past the end of any message.
const overrun = math.MaxInt / 2

// varint gives the number at a position and the position after it, or overrun.
func varint(message string, at int) (v uint64, next int) {
	for shift := uint(0); uint(at) < uint(len(message)); shift += 7 {
		c := uint64(message[at])
		if at++; shift == 63 && c > 1 {
			break // more than 64 bits
		}
		if v |= c & 0x7f << (shift & 63); c < 0x80 {
			return v, at
		}
	}
	return 0, overrun
}

// Int is the current field as an int32, int64 or enum.
func (r *Reader) Int() int64 { return int64(r.number) }

// Signed is the current field as a sint64.
func (r *Reader) Signed() int64 { return protowire.DecodeZigZag(r.number) }

// Bool is the current field as a bool.
func (r *Reader) Bool() bool { return r.number != 0 }

// Text is the current field as a string, bytes or nested message.
func (r *Reader) Text() string { return r.message[r.start:r.end] }

// Check fails this message when decoding a nested one failed.
func (r *Reader) Check(nested error) {
	if nested != nil {
		r.failed = true
	}
}

// Err is ErrMalformed if reading stopped before the end of the message.
func (r *Reader) Err() error {
	if r.failed {
		return ErrMalformed
	}
	return nil
}

// Count is how many more times a field occurs, to size a list in one go.
func (r *Reader) Count(field int) (n int) {
	for ahead := *r; ahead.Next(); {
		if ahead.Field == field {
			n++
		}
	}
	return n
}

// Fields reads the current field as a small message: its texts and its integers, by field number from 1.
func (r *Reader) Fields() (texts [4]string, numbers [4]int64) {
	m := Read(r.Text())
	for m.Next() {
		if m.Field < len(texts) {
			texts[m.Field], numbers[m.Field] = m.Text(), m.Int()
		}
	}
	r.Check(m.Err())
	return texts, numbers
}
