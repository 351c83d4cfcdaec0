// Package jsontree reads an answer for display, without rounding its numbers or sorting its members.
package jsontree

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/go-faster/jx"
)

// Value is a JSON value that remembers the order of its members, and its
// numbers as they were written. The zero value is null.
type Value struct {
	Kind jx.Type
	// Text is that of a string, number or boolean.
	Text string
	// Names are an object's, beside its Items.
	Names []string
	Items []Value
}

// Parse reads an answer.
func Parse(body []byte) (Value, error) {
	value, err := parse(jx.DecodeBytes(body))
	if err != nil {
		return value, fmt.Errorf("the server's answer is not Vigie's: %w", err)
	}
	return value, nil
}

func parse(d *jx.Decoder) (v Value, err error) {
	item := func(d *jx.Decoder) error {
		item, err := parse(d)
		v.Items = append(v.Items, item)
		return err
	}
	switch v.Kind = d.Next(); v.Kind {
	case jx.Object:
		err = d.Obj(func(d *jx.Decoder, name string) error {
			v.Names = append(v.Names, name)
			return item(d)
		})
	case jx.Array:
		err = d.Arr(item)
	case jx.String:
		v.Text, err = d.Str()
	case jx.Null:
		return Value{}, d.Null()
	default:
		var raw jx.Raw
		raw, err = d.Raw()
		v.Text = strings.TrimSpace(string(raw))
	}
	return v, err
}

// Get follows a path of members, and is null where it leads nowhere.
func (v Value) Get(path ...string) Value {
	if len(path) == 0 {
		return v
	}
	for i, name := range v.Names {
		if name == path[0] {
			return v.Items[i].Get(path[1:]...)
		}
	}
	return Value{}
}

// Null reports whether the value is null or absent.
func (v Value) Null() bool { return v.Kind == jx.Invalid }

// Float is a number, or NaN for anything else.
func (v Value) Float() float64 {
	number, err := strconv.ParseFloat(v.Text, 64)
	if err != nil {
		return math.NaN()
	}
	return number
}

// Flat is any value on one line: a list's items with commas, an object's as name=value.
func (v Value) Flat() string {
	parts := make([]string, len(v.Items))
	for i, item := range v.Items {
		if parts[i] = item.Flat(); v.Kind == jx.Object {
			parts[i] = v.Names[i] + "=" + parts[i]
		}
	}
	return v.Text + strings.Join(parts, ", ")
}

// Unlike is the members of an object that another lacks or has otherwise.
func (v Value) Unlike(other Value) Value {
	unlike := Value{Kind: jx.Object}
	for i, name := range v.Names {
		if v.Items[i].Flat() != other.Get(name).Flat() {
			unlike.Names, unlike.Items = append(unlike.Names, name), append(unlike.Items, v.Items[i])
		}
	}
	return unlike
}

// ListOf is an object that lists one item under a name.
func ListOf(name string, item Value) Value {
	return Value{Kind: jx.Object, Names: []string{name}, Items: []Value{{Kind: jx.Array, Items: []Value{item}}}}
}
