package render

import (
	"cmp"
	"math"
	"strconv"
	"strings"
)

// Column is a member of each item of a list. Its Path has dots between the levels.
type Column struct {
	Label, Path string
	// Show is nil for text, which comes before the figures.
	Show func(Value) string
}

func text(label, path string) Column    { return Column{label, path, nil} }
func euros(label, path string) Column   { return Column{label, path, inEuros} }
func percent(label, path string) Column { return Column{label, path, Percent} }

// yesOrBlank marks the rows where a member is true.
func yesOrBlank(label, path string) Column {
	return Column{label, path, func(v Value) string {
		if v.Text == "true" {
			return "yes"
		}
		return ""
	}}
}

func change(label, path string) Column {
	return Column{label, path, func(v Value) string { return Signed(v.Text) }}
}

func scaled(label, path string, by float64, decimals int, unit string) Column {
	return Column{label, path, func(v Value) string {
		if math.IsNaN(v.Float()) {
			return "-"
		}
		return Signed(strconv.FormatFloat(math.Round(by*v.Float()*math.Pow10(decimals))/math.Pow10(decimals)+0, 'f', decimals, 64)) + unit
	}}
}

func rise(label, path string) Column   { return scaled(label, path, 100, 1, "%") }
func points(label, path string) Column { return scaled(label, path, 100, 2, "") }

// Listing is a list under some columns, after those of the items' keys if they have any.
type Listing struct {
	Items   []Value
	Columns []Column
}

// Grid has the values as the server gave them, under their paths.
func (l Listing) Grid() *Table { return l.table(false) }

func (l Listing) table(readable bool) *Table {
	t := new(Table)
	if len(l.Items) > 0 {
		t.Header = append(t.Header, l.Items[0].Get("key").Names...)
	}
	keys := len(t.Header)
	t.Left = keys
	for _, c := range l.Columns {
		if t.Header = append(t.Header, map[bool]string{true: c.Label, false: strings.ReplaceAll(c.Path, ".", "_")}[readable]); c.Show == nil {
			t.Left++
		}
	}
	for _, item := range l.Items {
		var row []string
		for i, name := range t.Header[:keys] {
			if row = append(row, item.Get("key", name).Text); readable && item.Get("key").Null() && i == 0 {
				row[0] = "total"
			} else if readable && !item.Get("key").Null() {
				row[i] = cmp.Or(row[i], "(none)")
			}
		}
		for _, c := range l.Columns {
			if v := item.Get(strings.Split(c.Path, ".")...); readable && c.Show != nil {
				row = append(row, c.Show(v))
			} else {
				row = append(row, v.Text)
			}
		}
		t.Add(row...)
	}
	return t
}

// Listing adds a list under a title, unless it is empty.
func (p *Page) Listing(title string, l Listing) {
	if len(l.Items) == 0 {
		return
	}
	if p.Len() > 0 && title != "" {
		p.Line("")
	}
	if title != "" {
		p.Line("%s", title)
	}
	p.Table(l.table(true))
}

// with is an object with one more member.
func with(object Value, name string, member Value) Value {
	object.Names, object.Items = append(object.Names[:len(object.Names):len(object.Names)], name), append(object.Items[:len(object.Items):len(object.Items)], member)
	return object
}
