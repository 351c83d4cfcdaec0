// Package chart draws a chart as SVG within a page. Positions are percentages,
// so a chart takes any width while its text keeps its size, with no script.
package chart

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"
)

// Chart has either Slots, in which the nth point of each series stands, or a numeric X axis.
type Chart struct {
	// Label describes it to those who cannot see it.
	Label  string
	Slots  []Slot
	X, Y   Axis
	Series []Series
	// Zone is a range of Y to shade, or with equal ends a line.
	Zone *Zone
	// Volume names the bars of the slots' volumes.
	Volume string
}

// Slot is one category.
type Slot struct {
	Label, Tip, Link string
	Volume           float64
}

// Zone is a named range.
type Zone struct {
	Name      string
	Low, High float64
}

// Mark is how a series is drawn.
type Mark string

// The marks.
const (
	Line  Mark = "line"
	Steps Mark = "steps"
	Dots  Mark = "dots"
	Bars  Mark = "bars"
)

// Series is some points. Its Style is a class of the style sheet, which differs from the others in more than colour.
type Series struct {
	Name, Style string
	Mark        Mark
	Points      []Point
}

// Point is left out if Y is NaN. It has an interval if High is above Low.
type Point struct {
	X, Y, Low, High float64
	Style           string
}

// Values are points with a Y and no more.
func Values(values []float64) []Point {
	points := make([]Point, len(values))
	for i, y := range values {
		points[i].Y = y
	}
	return points
}

func percent(name string, value float64) g.Node { return g.Attr(name, fmt.Sprintf("%.2f%%", value)) }

// Rect is a rectangle between two corners, in per cent of its SVG.
func Rect(class string, left, top, right, bottom float64) g.Node {
	return g.El("rect", h.Class(class), percent("x", min(left, right)), percent("y", min(top, bottom)),
		percent("width", math.Abs(right-left)), percent("height", math.Abs(bottom-top)))
}

// Rule is a straight line, in per cent of its SVG.
func Rule(class string, x1, y1, x2, y2 float64) g.Node {
	return g.El("line", h.Class(class), percent("x1", x1), percent("y1", y1), percent("x2", x2), percent("y2", y2))
}

func label(class, text string, x, y float64) g.Node {
	return g.El("text", h.Class(class), percent("x", x), percent("y", y), g.Text(text))
}

// Node draws the chart, or nothing if it has no point.
func (c *Chart) Node() g.Node {
	if !slices.ContainsFunc(c.Series, func(s Series) bool { return len(s.Points) > 0 }) {
		return nil
	}
	x, y := c.scales()
	plot := g.Group{g.Attr("role", "group"), h.Aria("label", c.Label)}
	for _, tick := range y.ticks {
		plot = append(plot, Rule("grid", 0, y.at(tick), 100, y.at(tick)), label("y-tick", c.Y.Format(tick), 0, y.at(tick)))
	}
	for _, tick := range x.ticks {
		plot = append(plot, Rule("grid", x.at(tick), 0, x.at(tick), 100), label("x-tick", c.X.Format(tick), x.at(tick), 100))
	}
	if z := c.Zone; z != nil && z.High > z.Low {
		plot = append(plot, Rect("zone", 0, y.at(z.High), 100, y.at(z.Low)))
	} else if z != nil {
		plot = append(plot, Rule("limit", 0, y.at(z.Low), 100, y.at(z.Low)))
	}
	plot = append(plot, c.volumes(x))
	for i := len(c.Series) - 1; i >= 0; i-- {
		plot = append(plot, c.draw(&c.Series[i], x, y))
	}
	return h.Figure(h.Class("chart"), c.legend(), h.Div(h.Class("plot"), h.SVG(append(plot, c.targets(x))...)), c.slotLabels())
}

func (c *Chart) volumes(x scale) (bars g.Group) {
	const tallestPercent = 35
	largest := 0.0
	for _, slot := range c.Slots {
		largest = max(largest, slot.Volume)
	}
	for i, slot := range c.Slots {
		if slot.Volume > 0 {
			bars = append(bars, Rect("volume", x.at(float64(i)-0.3), 100, x.at(float64(i)+0.3), 100-tallestPercent*slot.Volume/largest))
		}
	}
	return bars
}

func (c *Chart) draw(s *Series, x, y scale) g.Node {
	marks, path, joined := g.Group{h.Class("series " + s.Style)}, new(strings.Builder), false
	for i, p := range s.Points {
		if len(c.Slots) > 0 {
			p.X = float64(i)
		}
		if !x.shows(p.X) || !y.shows(p.Y) {
			joined = false
			continue
		}
		across, down := x.at(p.X), y.at(p.Y)
		if p.High > p.Low {
			marks = append(marks, Rule("interval", across, y.at(p.Low), across, y.at(p.High)))
		}
		switch {
		case s.Mark == Bars:
			marks = append(marks, Rect("bar "+p.Style, x.at(p.X-0.38), down, x.at(p.X+0.38), y.at(0)))
		case s.Mark == Dots:
		case !joined:
			fmt.Fprintf(path, "M%.2f %.2f", across, down)
		case s.Mark == Steps:
			fmt.Fprintf(path, "H%.2fV%.2f", across, down)
		default:
			fmt.Fprintf(path, "L%.2f %.2f", across, down)
		}
		if joined = true; s.Mark == Dots || s.Mark == Line && len(c.Slots) > 0 {
			marks = append(marks, g.El("circle", h.Class(string(s.Mark)), percent("cx", across), percent("cy", down), g.Attr("r", "3")))
		}
	}
	// A path takes no percentages, so it has a stretched canvas of its own.
	line := h.SVG(g.Attr("viewBox", "0 0 100 100"), g.Attr("preserveAspectRatio", "none"), g.El("path", g.Attr("d", path.String())))
	return g.El("g", g.If(path.Len() > 0, line), marks)
}

// targets lie over the slots, for the pointer and the keyboard.
func (c *Chart) targets(x scale) (targets g.Group) {
	for i, slot := range c.Slots {
		area, tip := Rect("target", x.at(float64(i)-0.5), 0, x.at(float64(i)+0.5), 100), g.Group{h.Data("tip", slot.Tip), h.Aria("label", slot.Tip)}
		if slot.Link != "" {
			targets = append(targets, h.A(h.Href(slot.Link), tip, area))
		} else {
			targets = append(targets, g.El("g", g.Attr("role", "img"), tip, area))
		}
	}
	return targets
}

// slotLabels say how many characters they need, so that the style sheet can stand them upright where they do not fit.
func (c *Chart) slotLabels() g.Node {
	if len(c.Slots) == 0 {
		return h.Div(h.Class("axis-name"), g.Text(c.X.Name))
	}
	longest := 0
	labels := g.Map(c.Slots, func(slot Slot) g.Node {
		longest = max(longest, utf8.RuneCountInString(slot.Label))
		return h.Span(g.Text(slot.Label))
	})
	class := "slots"
	for _, characters := range []int{40, 60, 90, 130, 170} {
		if longest*len(c.Slots) > characters {
			class += fmt.Sprint(" over-", characters)
		}
	}
	return h.Div(h.Class(class), h.Aria("hidden", "true"), labels)
}

func (c *Chart) legend() g.Node {
	var keys g.Group
	key := func(name, class string, sample g.Node) {
		if name != "" {
			keys = append(keys, h.Span(h.SVG(h.Class(class), h.Aria("hidden", "true"), sample), g.Text(name)))
		}
	}
	for _, s := range c.Series {
		sample := Rule("stroke", 0, 50, 100, 50)
		switch s.Mark {
		case Bars:
			sample = Rect("bar", 10, 0, 90, 100)
		case Dots:
			sample = g.El("circle", h.Class("dots"), percent("cx", 50), percent("cy", 50), g.Attr("r", "3"))
		}
		key(s.Name, "series "+s.Style, sample)
	}
	if z := c.Zone; z != nil && z.High > z.Low {
		key(z.Name, "", Rect("zone", 0, 0, 100, 100))
	} else if z != nil {
		key(z.Name, "", Rule("limit", 0, 50, 100, 50))
	}
	key(c.Volume, "", Rect("volume", 10, 0, 90, 100))
	return h.FigCaption(keys)
}
