package render

import (
	"fmt"
	"strconv"
)

// FitGrid has a row for each stage of each model, and each sample. The last stage's Gini and ratio are the model's.
func FitGrid(report Value) *Table {
	t := &Table{Header: []string{"cover", "model", "stage", "sample", "deviance", "gini", "observed_over_fitted"}, Left: 4}
	for _, cover := range report.Get("covers").Items {
		for _, m := range cover.Get("models").Items {
			stages := m.Get("stages").Items
			for i, stage := range stages {
				for _, score := range m.Get("scores").Items {
					sample := score.Get("sample").Flat()
					row := []string{cover.Get("name").Flat(), m.Get("name").Flat(), stage.Get("name").Flat(), sample, stage.Get("deviance").Get(sample).Flat(), "", ""}
					if i == len(stages)-1 {
						row[5], row[6] = score.Get("gini").Flat(), strconv.FormatFloat(score.Get("observed").Float()/score.Get("fitted").Float(), 'f', 6, 64)
					}
					t.Add(row...)
				}
			}
		}
	}
	return t
}

// Fit adds the samples, how each model predicts, and how prices would move.
func (p *Page) Fit(report Value) {
	samples := &Table{Header: []string{"sample", "periods", "exposure", "claims"}, Left: 1}
	for _, s := range report.Get("samples").Items {
		samples.Add(s.Get("name").Flat(), Thousands(s.Get("periods").Flat()), Thousands(fmt.Sprintf("%.1f", s.Get("exposure").Float())), Thousands(s.Get("claims").Flat()))
	}
	p.Table(samples)
	for _, cover := range report.Get("covers").Items {
		for _, m := range cover.Get("models").Items {
			t := &Table{Left: 1}
			row := func(label string, cell func(score Value) string) (cells []string) {
				for _, score := range m.Get("scores").Items {
					cells = append(cells, cell(score))
				}
				return append([]string{label}, cells...)
			}
			t.Header = row(cover.Get("name").Flat()+" "+m.Get("name").Flat(), func(s Value) string { return s.Get("sample").Flat() })
			for _, stage := range m.Get("stages").Items {
				t.Add(row("deviance with "+stage.Get("name").Flat(), func(s Value) string {
					return fmt.Sprintf("%.5f", stage.Get("deviance").Get(s.Get("sample").Flat()).Float())
				})...)
			}
			t.Add(row("Gini", func(s Value) string { return fmt.Sprintf("%.3f", s.Get("gini").Float()) })...)
			t.Add(row("observed over fitted", func(s Value) string {
				return fmt.Sprintf("%.1f%%", 100*s.Get("observed").Float()/s.Get("fitted").Float())
			})...)
			p.Table(t)
		}
	}
	if changes := report.Get("price_changes"); changes.Get("exposure").Float() > 0 {
		p.Line("")
		p.Line("The technical price moves by %+.1f%% in all, and by %+.1f%% to %+.1f%% for 92%% of exposure.",
			100*changes.Get("overall").Float(), 100*changes.Get("low").Float(), 100*changes.Get("high").Float())
	}
}
