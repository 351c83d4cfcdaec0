package tariff

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// outline is a tariff's settings as the tree of its file.
type outline struct {
	key, text string
	children  []*outline
	byKey     map[string]*outline
}

func (o *outline) at(keys path) *outline {
	for _, key := range keys {
		if o.byKey == nil {
			o.byKey = map[string]*outline{}
		}
		if o.byKey[key] == nil {
			o.byKey[key] = &outline{key: key}
			o.children = append(o.children, o.byKey[key])
		}
		o = o.byKey[key]
	}
	return o
}

// write is the tariff as YAML. It starts from the meaning and not from the source,
// where an anchor may share one factor between places that must now differ.
func (t *Tariff) write(description string) string {
	root := new(outline)
	root.at(path{"product"})
	root.at(path{"valid_from"})
	root.at(path{"description"}).text = strconv.Quote(description)
	for _, s := range t.settings() {
		if !s.isDefault || s.path[0] == "variables" {
			root.at(s.path).text = s.yaml()
		}
	}
	// These come from maps, in no order.
	byKey := func(a, b *outline) int { return cmp.Compare(a.key, b.key) }
	slices.SortFunc(root.at(path{"bounds"}).children, byKey)
	for _, in := range t.inputs {
		if d := in.definition; d != nil && d.values != nil {
			slices.SortFunc(root.at(path{"variables", in.name, d.kind, "values"}).children, byKey)
		}
	}
	if conventions := root.byKey["conventions"]; conventions != nil {
		slices.SortFunc(conventions.children, byKey)
		for _, schedule := range conventions.children {
			slices.SortFunc(schedule.children, byKey)
		}
	}
	var out strings.Builder
	root.write(&out, "")
	return out.String()
}

func (s setting) yaml() string {
	last, ofVariable := s.path[len(s.path)-1], s.path[0] == "variables"
	switch {
	case s.text == present && (s.path[0] == "covers" || ofVariable && len(s.path) == 3 && (last == kindBonusMalus || last == kindClaimDistance)):
		return "{}"
	case ofVariable && len(s.path) == 4 && (last == "covers" || last == "except_covers"):
		names := strings.Split(s.text, ", ")
		for i := range names {
			names[i] = scalar(names[i])
		}
		return "[" + strings.Join(names, ", ") + "]"
	case s.text == `""` || !ofVariable && s.path[0] != "product":
		return s.text
	}
	return scalar(s.text)
}

var (
	plainScalar    = regexp.MustCompile(`^([a-zA-Z][a-zA-Z0-9_*]*|0|-?[1-9][0-9]{0,14}|-?(0|[1-9][0-9]{0,6})\.[0-9]{0,6}[1-9])$`)
	reservedScalar = regexp.MustCompile(`^(?i:null|true|false)$`)
)

// scalar quotes whatever YAML might read as something else, such as the code 01.
func scalar(text string) string {
	if plainScalar.MatchString(text) && !reservedScalar.MatchString(text) {
		return text
	}
	return strconv.Quote(text)
}

func (o *outline) write(out *strings.Builder, indent string) {
	// A factor that has only other or missing still needs a shape.
	isFallback := func(c *outline) bool { return c.children == nil && (c.key == "other" || c.key == "missing") }
	if holdsCells := o.key == "levels" || o.key == "values"; !holdsCells && !slices.ContainsFunc(o.children, func(c *outline) bool { return !isFallback(c) }) {
		o.at(path{"levels"})
	}
	for _, c := range o.children {
		if out.WriteString(indent + o.keyOf(c) + ":"); c.children == nil {
			out.WriteString(" " + cmp.Or(c.text, "{}") + "\n")
		} else if line := c.inLine(); line != "" {
			out.WriteString(" " + line + "\n")
		} else {
			out.WriteString("\n")
			c.write(out, indent+"  ")
		}
	}
}

func (o *outline) keyOf(child *outline) string {
	if (o.key == "bands" || o.key == "curve") && formatNumber(parseNumber(child.key)) == child.key {
		return child.key
	}
	return scalar(child.key)
}

// inLine is a short list of numbers on one line, or nothing.
func (o *outline) inLine() string {
	const mostCells = 16
	if !slices.Contains(shapeNames, o.key) || len(o.children) > mostCells || slices.ContainsFunc(o.children, func(c *outline) bool { return c.children != nil }) {
		return ""
	}
	cells := make([]string, len(o.children))
	for i, c := range o.children {
		cells[i] = o.keyOf(c) + ": " + cmp.Or(c.text, "{}")
	}
	return "{" + strings.Join(cells, ", ") + "}"
}
