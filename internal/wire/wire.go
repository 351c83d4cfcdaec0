// Package wire reads and writes Protobuf fields without reflection or copies.
//
// Generated messages allocate for every string and nested message, which costs
// more than pricing an event does. Here a decoded string is a slice of the
// input. The .proto files in schemas/ stay the definition, and tests hold every
// codec to them.
package wire

import (
	"encoding/binary"
	"errors"
	"math/bits"

	"google.golang.org/protobuf/encoding/protowire"
)

// ErrMalformed means that the bytes are not a Protobuf message of the expected shape.
var ErrMalformed = errors.New("malformed Protobuf message")

// appendVarint is protowire's, but small enough to be inlined.
func appendVarint(b []byte, v uint64) []byte {
	for ; v >= 0x80; v >>= 7 {
		b = append(b, byte(v)|0x80)
	}
	return append(b, byte(v))
}

func tag(b []byte, field int, kind protowire.Type) []byte {
	return appendVarint(b, uint64(field)<<3|uint64(kind))
}

// Int appends an int32, int64 or enum field, unless it is zero.
func Int[T ~uint8 | ~int | ~int32 | ~int64](b []byte, field int, v T) []byte {
	if v == 0 {
		return b
	}
	return appendVarint(tag(b, field, protowire.VarintType), uint64(v))
}

// Signed appends a sint64 field, unless it is zero.
func Signed[T ~int64](b []byte, field int, v T) []byte {
	return Int(b, field, int64(protowire.EncodeZigZag(int64(v))))
}

// SignedRun appends sint64 fields numbered in a row from first, less those that are zero.
func SignedRun[T ~int64](b []byte, first int, values []T) []byte {
	for i, v := range values {
		if v != 0 {
			b = appendAmount(tag(b, first+i, protowire.VarintType), protowire.EncodeZigZag(int64(v)))
		}
	}
	return b
}

// appendAmount is appendVarint without the loop, whose end a processor cannot guess from one amount to the next.
func appendAmount(b []byte, v uint64) []byte {
	if v >= 1<<28 || cap(b)-len(b) < 4 {
		return appendVarint(b, v)
	}
	size := (bits.Len64(v|1) + 6) / 7
	spread := v&0x7f | v<<1&0x7f00 | v<<2&0x7f0000 | v<<3&0x7f000000
	binary.LittleEndian.PutUint32(b[len(b):len(b)+4], uint32(spread)|0x808080>>(32-8*size))
	return b[:len(b)+size]
}

// Bool appends a bool field, unless it is false.
func Bool(b []byte, field int, v bool) []byte {
	if !v {
		return b
	}
	return append(tag(b, field, protowire.VarintType), 1)
}

// String appends a string, bytes or already encoded message field, unless it is empty.
func String[T ~string | ~[]byte](b []byte, field int, v T) []byte {
	if len(v) == 0 {
		return b
	}
	b = appendVarint(tag(b, field, protowire.BytesType), uint64(len(v)))
	return append(b, v...)
}

// Begin opens a nested message. Append its fields, then pass start to End.
func Begin(b []byte, field int) (out []byte, start int) {
	b = append(tag(b, field, protowire.BytesType), 0)
	return b, len(b)
}

// End closes a nested message by writing its length.
func End(b []byte, start int) []byte {
	size := len(b) - start
	if size < 0x80 {
		b[start-1] = byte(size)
		return b
	}
	// Begin left one byte for the length: make room for the others.
	extra := protowire.SizeVarint(uint64(size)) - 1
	b = append(b, make([]byte, extra)...)
	copy(b[start+extra:], b[start:start+size])
	appendVarint(b[:start-1], uint64(size))
	return b
}
