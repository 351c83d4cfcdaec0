package wire

import (
	"encoding/binary"

	"google.golang.org/protobuf/encoding/protowire"
)

// Reader walks the fields of one message. Fields that the caller does not ask
// for are skipped, so a message may gain fields.
type Reader struct {
	// Field is the number of the field that Next stopped on.
	Field int

	rest   string
	number uint64
	text   string
	failed bool
}

// Read starts reading a message.
func Read(message string) Reader { return Reader{rest: message} }

// Next moves to the next field, and reports false at the end or on an error.
func (r *Reader) Next() bool {
	if r.rest == "" || r.failed {
		return false
	}
	key := r.varint()
	r.Field, r.number, r.text = int(key>>3), 0, ""
	switch protowire.Type(key & 7) {
	case protowire.VarintType:
		r.number = r.varint()
	case protowire.BytesType:
		r.text = r.take(r.varint())
	case protowire.Fixed64Type:
		r.take(8)
	case protowire.Fixed32Type:
		r.take(4)
	default:
		r.failed = true
	}
	if key>>3 == 0 || key>>3 > uint64(protowire.MaxValidNumber) {
		r.failed = true
	}
	return !r.failed
}

func (r *Reader) varint() uint64 {
	var v uint64
	for i := 0; i < len(r.rest) && i < binary.MaxVarintLen64; i++ {
		c := r.rest[i]
		v |= uint64(c&0x7f) << (7 * i)
		if c < 0x80 {
			if i == binary.MaxVarintLen64-1 && c > 1 {
				break // more than 64 bits
			}
			r.rest = r.rest[i+1:]
			return v
		}
	}
	r.failed = true
	return 0
}

func (r *Reader) take(size uint64) string {
	if size > uint64(len(r.rest)) {
		r.failed = true
		return ""
	}
	taken := r.rest[:size]
	r.rest = r.rest[size:]
	return taken
}

// Int is the current field as an int32, int64 or enum.
func (r *Reader) Int() int64 { return int64(r.number) }

// Signed is the current field as a sint64.
func (r *Reader) Signed() int64 { return protowire.DecodeZigZag(r.number) }

// Bool is the current field as a bool.
func (r *Reader) Bool() bool { return r.number != 0 }

// Text is the current field as a string, bytes or nested message.
func (r *Reader) Text() string { return r.text }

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
