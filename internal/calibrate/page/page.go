// Package page writes the report of a fit as one HTML file, with no script and no link out.
package page

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/vigie-pricing/vigie/internal/calibrate"
	"github.com/vigie-pricing/vigie/internal/web"
	"github.com/vigie-pricing/vigie/internal/web/chart"
)

const ownStyle = `main > h2 { margin-top: 1.2rem; font-size: 1.3rem; } h3 { margin: 0; font-size: 1.03rem; } summary { cursor: pointer; font-weight: 600; }
details > * + * { margin-top: 1rem; } :is(th, td):not(:first-child) { text-align: right; } .map { height: 26rem; stroke-width: 9; stroke-linecap: round; }`

// Write writes the whole document.
func Write(w io.Writer, r *calibrate.Report) error {
	title := "Calibration of " + r.Product
	var links g.Group
	for i, c := range r.Covers {
		links = append(links, h.A(h.Href("#cover-"+strconv.Itoa(i)), g.Text(c.Name)))
	}
	body := g.Group{
		h.H1(g.Text(title)), h.P(h.Class("lead"), h.Span(g.Textf("For a tariff valid from %s.", r.ValidFrom)), links),
		g.If(r.Refitted, h.P(h.Class("remedy"), g.Text("The tariff was then fitted again on every sample. Only the price changes are of that fit."))),
		g.Map(r.Warnings, func(warning string) g.Node { return h.P(h.Class("warning"), g.Text(warning)) }),
		grid("pair", samples(r), priceChanges(r.Changes)),
	}
	for i, c := range r.Covers {
		body = append(body, h.H2(h.ID("cover-"+strconv.Itoa(i)), g.Text(c.Name)), grid("pair", reconciliation(c), coefficients(c)), comparisons(c))
		for _, m := range c.Models {
			body = append(body, h.H2(g.Text(c.Name+": "+m.Name)), model(m))
		}
	}
	return h.Doctype(h.HTML(h.Lang("en"), h.Head(
		h.Meta(h.Charset("utf-8")), h.Meta(h.Name("viewport"), h.Content("width=device-width, initial-scale=1")),
		h.TitleEl(g.Text(title)), h.StyleEl(g.Raw(web.StyleSheet()+ownStyle)),
	), h.Body(h.Main(body)))).Render(w)
}

var english = message.NewPrinter(language.English)

func whole[T int | float64](n T) string  { return english.Sprintf("%.0f", float64(n)) }
func fixed(n float64, digits int) string { return english.Sprintf("%."+strconv.Itoa(digits)+"f", n) }
func percent(share float64) string       { return fixed(100*share, 1) + "%" }
func change(share float64) string        { return fmt.Sprintf("%+.1f%%", 100*share) }

// brief suits a frequency as well as a cost.
func brief(n float64) string {
	if math.Abs(n) >= 1000 {
		return whole(n)
	}
	return strconv.FormatFloat(n, 'g', 4, 64)
}

func grid(class string, cards ...g.Node) g.Node { return h.Div(h.Class(class), g.Group(cards)) }

func card(title, note string, content ...g.Node) g.Node {
	return h.Section(h.Class("card"), h.H3(g.Text(title)), g.If(note != "", h.P(h.Class("note"), g.Text(note))), g.Group(content))
}

// table takes its header as names between bars.
func table(header string, rows [][]string) g.Node {
	return h.Div(h.Class("scroll"), h.Table(
		h.THead(h.Tr(g.Map(strings.Split(header, "|"), func(name string) g.Node { return h.Th(g.Text(name)) }))),
		h.TBody(g.Map(rows, func(row []string) g.Node {
			return h.Tr(g.Map(row, func(cell string) g.Node { return h.Td(g.Text(cell)) }))
		})),
	))
}

func each[T, U any](items []T, convert func(T) U) (converted []U) {
	for _, item := range items {
		converted = append(converted, convert(item))
	}
	return converted
}

func samples(r *calibrate.Report) g.Node {
	rows := each(r.Samples, func(s calibrate.SampleSize) []string {
		return []string{s.Name, whole(s.Periods), fixed(s.Exposure, 1), whole(s.Claims)}
	})
	rows = append(rows, []string{"source", whole(r.Source.Periods), fixed(r.Source.Exposure, 1), whole(r.Source.Claims)})
	note := fmt.Sprintf("The source has its exposure before any cap, and its claims whether or not they have a period. They cost %s, of which %s on covers that are not fitted.",
		fixed(r.Source.Cost.Euros(), 2), fixed(r.OtherCovers.Cost.Euros(), 2))
	return card("Data", note, table("sample|periods|exposure|claims", rows))
}

func priceChanges(c *calibrate.PriceChanges) g.Node {
	if c == nil {
		return nil
	}
	plot := chart.Chart{Label: "Exposure by change in technical price", Y: chart.Axis{Format: percent, Zero: true}}
	for band := range c.Shares {
		label := fmt.Sprintf("> %+.0f%%", 100*calibrate.ChangeBounds[max(band-1, 0)])
		if band == 0 {
			label = "less"
		}
		plot.Slots = append(plot.Slots, chart.Slot{Label: label})
	}
	plot.Series = []chart.Series{{Name: "share of exposure", Mark: chart.Bars, Points: chart.Values(c.Shares)}}
	return card("Price changes", fmt.Sprintf("The technical price of the last year's risks moves by %s in all. The median is %s, and 92%% of exposure lies from %s to %s.",
		change(c.Overall), change(c.Median), change(c.Low), change(c.High)), plot.Node())
}

func reconciliation(c *calibrate.CoverReport) g.Node {
	line := func(label string, sum calibrate.ClaimSum) []string {
		return []string{label, whole(sum.Claims), fixed(sum.Cost.Euros(), 2)}
	}
	lines := &c.Reconciliation
	return card("Claims", "As booked, on "+fixed(c.Exposure, 1)+" years of exposure.", table("|claims|cost", [][]string{
		line("modelled", lines.Modelled), line("nil, small or negative", lines.Nil), line("in no period", lines.Unmatched),
		line("on zero exposure", lines.NoExposure), line("in periods left out", lines.LeftOut), line("source", lines.Source),
	}))
}

func coefficients(c *calibrate.CoverReport) g.Node {
	k, note := c.Coefficients, ""
	if t := c.Tail; t != nil {
		note = fmt.Sprintf("The %d claims above %s are priced apart: a GPD of shape %.3f and scale %s gives a mean of %s, against %s observed. ",
			t.Claims, whole(t.Threshold), t.Law.Shape, whole(t.Law.Scale), whole(t.Mean), whole(t.ObservedMean))
	}
	if c.FlatClaims > 0 {
		note += fmt.Sprintf("%s claims at a flat reserve, %v, count in frequency and not in severity.", whole(c.FlatClaims), c.FlatReserves)
	}
	return card("What is put back", note, table("|coefficient", [][]string{
		{"nil, small and negative claims", fixed(k.Clean, 4)}, {"claims with no exposure", fixed(k.Unmatched, 4)}, {"flat reserves", fixed(k.Peak, 4)},
		{"cost above the threshold", fixed(k.Excess, 4)}, {"development", fixed(k.Development, 4)},
	}))
}

// rates charts observed and fitted, and the current tariff if the buckets have it.
func rates(label, volume string, buckets []calibrate.Bucket) g.Node {
	series := func(name, style string, mark chart.Mark, amount func(calibrate.Bucket) float64) chart.Series {
		return chart.Series{Name: name, Style: style, Mark: mark, Points: each(buckets, func(b calibrate.Bucket) chart.Point { return chart.Point{Y: amount(b) / b.Volume} })}
	}
	plot := chart.Chart{Label: label, Volume: volume, Y: chart.Axis{Format: brief}, Series: []chart.Series{
		series("observed", "past", chart.Dots, func(b calibrate.Bucket) float64 { return b.Observed }),
		series("fitted", "", chart.Line, func(b calibrate.Bucket) float64 { return b.Fitted }),
	}}
	plot.Slots = each(buckets, func(b calibrate.Bucket) chart.Slot { return chart.Slot{Label: b.Label, Volume: b.Volume} })
	if len(buckets) > 0 && buckets[0].Current > 0 {
		plot.Series = append(plot.Series, series("current tariff", "other", chart.Line, func(b calibrate.Bucket) float64 { return b.Current }))
	}
	return plot.Node()
}

// unseen are the samples that the fit did not learn from, or else that one.
func unseen[T any](samples []T) []T { return samples[min(1, len(samples)-1):] }

func comparisons(c *calibrate.CoverReport) g.Node {
	if len(c.Comparisons) == 0 {
		return nil
	}
	rows := each(c.Comparisons, func(s calibrate.Comparison) []string {
		row := []string{s.Sample, whole(s.Observed), percent(s.Observed / s.Fitted), fixed(s.Gini, 3), "–", "–"}
		if s.Current > 0 {
			row[4], row[5] = percent(s.Observed/s.Current), fixed(s.CurrentGini, 3)
		}
		return row
	})
	cards := []g.Node{card("Cost against expected loss", "Whole claims as booked, so a few large ones move it.",
		table("sample|cost|over fitted|Gini|over current|current Gini", rows))}
	for _, s := range unseen(c.Comparisons) {
		if len(s.DoubleLift) > 1 {
			cards = append(cards, card("Double lift, "+s.Sample, "Cost a year, from where the new tariff is cheapest beside the current one to where it is dearest.",
				rates("Double lift", "", s.DoubleLift)))
		}
	}
	return grid("pair", cards...)
}
