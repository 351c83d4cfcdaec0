package wire

import (
	"bytes"
	"errors"
	"math"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protowire"
)

func TestScalarsAgreeWithProtowire(t *testing.T) {
	for _, field := range []int{1, 15, 16, 2048, int(protowire.MaxValidNumber)} {
		key := func(kind protowire.Type) []byte { return protowire.AppendTag(nil, protowire.Number(field), kind) }
		check := func(got, want []byte, readsBack func(*Reader) bool) {
			t.Helper()
			if !bytes.Equal(got, want) {
				t.Errorf("wrote %x, want %x", got, want)
			}
			if r := Read(string(want)); !r.Next() || r.Field != field || !readsBack(&r) || r.Next() || r.Err() != nil {
				t.Errorf("misread %x: %+v", want, r)
			}
		}
		for _, n := range []int64{1, -1, 127, 128, math.MaxInt64, math.MinInt64} {
			check(Int(nil, field, n), protowire.AppendVarint(key(protowire.VarintType), uint64(n)),
				func(r *Reader) bool { return r.Int() == n })
			check(Signed(nil, field, n), protowire.AppendVarint(key(protowire.VarintType), protowire.EncodeZigZag(n)),
				func(r *Reader) bool { return r.Signed() == n })
		}
		check(Bool(nil, field, true), protowire.AppendVarint(key(protowire.VarintType), 1), (*Reader).Bool)
		check(String(nil, field, "é"), protowire.AppendString(key(protowire.BytesType), "é"),
			func(r *Reader) bool { return r.Text() == "é" })
	}
}

func TestZeroValuesAreLeftOut(t *testing.T) {
	if b := String(Bool(Signed(Int(nil, 1, 0), 2, int64(0)), 4, false), 5, ""); len(b) > 0 {
		t.Errorf("wrote %x", b)
	}
}

func TestNestedMessagesAtEachSizeOfLength(t *testing.T) {
	for _, size := range []int{0, 127, 128, 16383, 16384, 1<<21 - 1, 1 << 21} {
		body := strings.Repeat("abcdefg", size/7+1)[:size]
		b, start := Begin([]byte("head"), 3)
		want := protowire.AppendString(protowire.AppendTag([]byte("head"), 3, protowire.BytesType), body)
		if !bytes.Equal(End(append(b, body...), start), want) {
			t.Errorf("a message of %d bytes is framed wrongly", size)
		}
	}
}

func TestMalformedMessages(t *testing.T) {
	for name, message := range map[string]string{
		"field zero":             "\x00\x01",
		"field number too large": "\x80\x80\x80\x80\x10\x01",
		"cut key":                "\x80",
		"cut varint":             "\x08\x80",
		"varint over 64 bits":    "\x08" + strings.Repeat("\xff", 9) + "\x02",
		"varint of 11 bytes":     "\x08" + strings.Repeat("\x80", 10) + "\x00",
		"cut text":               "\x0a\x02a",
		"huge length":            "\x0a" + strings.Repeat("\xff", 9) + "\x01",
		"cut fixed64":            "\x091234567",
		"cut fixed32":            "\x0d123",
		"unknown wire type":      "\x0e",
	} {
		if r := Read(message); r.Next() || !errors.Is(r.Err(), ErrMalformed) {
			t.Errorf("%s: read field %d, with error %v", name, r.Field, r.Err())
		}
	}
}

func TestCountLooksAheadWithoutMoving(t *testing.T) {
	r := Read("\x08\x01\x10\x02\x08\x03\x08\x04")
	r.Next()
	if n := r.Count(1); n != 2 || r.Int() != 1 || !r.Next() || r.Field != 2 {
		t.Errorf("counted %d, and then stood at %+v", n, r)
	}
}
