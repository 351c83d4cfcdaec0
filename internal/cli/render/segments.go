package render

import (
	"cmp"
	"slices"
	"strconv"
)

func segmentsTable(answer Value, whole, absent string, header []string, cells func(Value) []string) *Table {
	by := answer.Get("by").Items
	t := &Table{Left: len(by)}
	for _, name := range by {
		t.Header = append(t.Header, name.Text)
	}
	t.Header = append(t.Header, header...)
	for _, segment := range answer.Get("segments").Items {
		key := slices.Repeat([]string{whole}, len(by))
		for i, value := range segment.Get("key").Items {
			key[i] = cmp.Or(value.Text, absent)
		}
		t.Add(append(key, cells(segment)...)...)
	}
	return t
}

// SegmentsGrid has a row for the product and for each segment; depth is how many of its keys count.
func SegmentsGrid(answer Value) *Table {
	columns := []string{"exposure", "claims", "expected_loss", "gross_cost", "capped_cost", "observed", "credibility", "credible", "correction"}
	return segmentsTable(answer, "", "", append([]string{"depth"}, columns...), func(segment Value) []string {
		return append([]string{strconv.Itoa(len(segment.Get("key").Items))}, textsOf(segment, columns...)...)
	})
}

// Segments adds the credible actual to expected of each segment.
func (p *Page) Segments(answer Value) {
	p.Line("%s from %s up to %s, as known on %s. %s", answer.Get("product").Text, answer.Get("from").Text, answer.Get("to").Text,
		answer.Get("as_of").Text, capSentence(answer.Get("cap")))
	header := []string{"exposure", "claims", "expected loss", "capped cost", "A/E", "alpha", "credible A/E", "correction"}
	p.Table(segmentsTable(answer, "(all)", "(none)", header, func(s Value) []string {
		return []string{
			Thousands(strconv.FormatFloat(number(s.Get("exposure")), 'f', 1, 64)), Thousands(s.Get("claims").Text), inEuros(s.Get("expected_loss")),
			inEuros(s.Get("capped_cost")), Percent(s.Get("observed")), Percent(s.Get("credibility")), Percent(s.Get("credible")), asFactor(s.Get("correction")),
		}
	}))
}
