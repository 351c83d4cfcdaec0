package page

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/vigie-pricing/vigie/internal/calibrate"
	"github.com/vigie-pricing/vigie/internal/web/chart"
)

func model(m *calibrate.ModelReport) g.Node {
	volume := "claims"
	if m.Name == "frequency" || m.Family.Power != 0 {
		volume = "exposure"
	}
	nodes := g.Group{grid("pair", scores(m), statistics(m))}
	for _, s := range unseen(m.Scores) {
		if len(s.Lift) > 1 {
			nodes = append(nodes, grid("trio", card("Lift, "+s.Sample, "Groups of equal "+volume+", by prediction.", rates("Lift", "", s.Lift)), gains(s), residuals(s)))
		}
	}
	nodes = append(nodes, grid("pair", screening(m), years(m), selection(m)))
	for i := range m.Factors {
		nodes = append(nodes, factor(&m.Factors[i], unseen(m.Scores), volume))
	}
	return append(nodes, grid("pair", each(m.Grids, heat)...), zoning(m.Zoning, volume))
}

func scores(m *calibrate.ModelReport) g.Node {
	row := func(label string, cell func(calibrate.Score) string) []string {
		return append([]string{label}, each(m.Scores, cell)...)
	}
	rows := each(m.Stages, func(stage calibrate.Stage) []string {
		return row("mean deviance with "+stage.Name, func(s calibrate.Score) string { return fixed(stage.Deviance[s.Sample], 5) })
	})
	rows = append(rows, row("Gini", func(s calibrate.Score) string { return fixed(s.Gini, 3) }),
		row("observed over fitted", func(s calibrate.Score) string { return percent(s.Observed / s.Fitted) }))
	return card("How it predicts", "Each stage adds to those above it. A lower deviance is better.",
		table(strings.Join(row("", func(s calibrate.Score) string { return s.Sample }), "|"), rows))
}

func statistics(m *calibrate.ModelReport) g.Node {
	s, family, penalty := m.Statistics, strings.ReplaceAll(string(m.Family.Law), "_", " "), m.Penalty
	if shape := m.Family.Power + m.Family.Theta; shape != 0 {
		family += ", " + brief(shape)
	}
	if m.Strength > 0 {
		penalty += ", " + brief(m.Strength)
	}
	var facts g.Group
	for _, fact := range [][2]string{
		{"family", family}, {"penalty", penalty}, {"base", brief(m.Base)}, {"rows", whole(s.Rows)}, {"parameters", whole(s.Parameters)},
		{"deviance", fixed(s.Deviance, 1)}, {"null deviance", fixed(s.NullDeviance, 1)}, {"dispersion", brief(s.Dispersion)},
		{"AIC", fixed(s.AIC, 1)}, {"AICc", fixed(s.AICc, 1)}, {"BIC", fixed(s.BIC, 1)},
		{"highest leverage", brief(s.MostLeverage)}, {"highest Cook's distance", brief(s.MostCook)},
	} {
		facts = append(facts, h.Div(h.Dt(g.Text(fact[0])), h.Dd(g.Text(fact[1]))))
	}
	var tuning g.Node
	if len(m.Tuning) > 1 {
		tuning = table("strength|"+strings.Join(each(m.Tuning, func(t calibrate.Trial) string { return brief(t.Strength) }), "|"),
			[][]string{append([]string{"deviance out of fold"}, each(m.Tuning, func(t calibrate.Trial) string { return fixed(t.Deviance, 5) })...)})
	}
	return card("The fit", "Of the one-variable tables and the year, on the learning sample.", h.Dl(h.Class("facts"), facts), tuning)
}

func gains(s calibrate.Score) g.Node {
	points := append([]chart.Point{{}}, each(s.Gains, func(p [2]float64) chart.Point { return chart.Point{X: p[0], Y: p[1]} })...)
	axis := chart.Axis{Format: func(share float64) string { return whole(100*share) + "%" }, Ticks: []float64{0, 0.25, 0.5, 0.75, 1}}
	plot := chart.Chart{Label: "Gains curve", X: axis, Y: axis, Series: []chart.Series{
		{Name: "fitted", Style: "small", Mark: chart.Line, Points: points}, {Name: "no model", Style: "past", Mark: chart.Line, Points: []chart.Point{{}, {X: 1, Y: 1}}},
	}}
	return card("Gains, "+s.Sample, fmt.Sprintf("The share observed, from the highest predictions down. Gini %.3f.", s.Gini), plot.Node())
}

func residuals(s calibrate.Score) g.Node {
	plot := chart.Chart{
		Label: "Grouped residuals", X: chart.Axis{Name: "fitted", Format: brief}, Y: chart.Axis{Format: brief}, Zone: &chart.Zone{Name: "chance", Low: -2, High: 2},
		Series: []chart.Series{{Name: "residual", Mark: chart.Dots, Points: each(s.Lift, func(b calibrate.Bucket) chart.Point {
			return chart.Point{X: b.Fitted / b.Volume, Y: b.Residual()}
		})}},
	}
	return card("Residuals, "+s.Sample, "Of the same groups, in standard deviations.", plot.Node())
}

func screening(m *calibrate.ModelReport) g.Node {
	if len(m.Screening) == 0 {
		return nil
	}
	return card("Variables", "In the order of mRMR. Importance is the share of the gains of boosted trees.", table("variable|F|mRMR|importance|closest|Cramér's V",
		each(m.Screening, func(s calibrate.Screen) []string {
			return []string{s.Variable, fixed(s.F, 1), fixed(s.Score, 1), percent(s.Importance), s.Closest, fixed(s.CramersV, 2)}
		})))
}

func selection(m *calibrate.ModelReport) g.Node {
	if len(m.Selection) == 0 {
		return nil
	}
	return card("Stepwise selection", "", table("variable|verdict|AICc|p", each(m.Selection, func(s calibrate.SelectionStep) []string {
		return []string{s.Variable, s.Verdict, fixed(s.AICc, 1), fixed(s.P, 4)}
	})))
}

func years(m *calibrate.ModelReport) g.Node {
	if len(m.ByYear) == 0 {
		return nil
	}
	return card("By year", "The year's effect is fitted, then left out of the tariff. Observed and fitted are of every sample.", table("year|effect|observed|fitted|over fitted",
		each(slices.Sorted(maps.Keys(m.ByYear)), func(year string) []string {
			b, effect := m.ByYear[year][0], "–"
			if at := slices.IndexFunc(m.Years, func(y calibrate.YearEffect) bool { return strconv.Itoa(y.Year) == year }); at >= 0 {
				effect = fixed(m.Years[at].Relativity, 3)
			}
			return []string{year, effect, brief(b.Observed / b.Volume), brief(b.Fitted / b.Volume), percent(b.Observed / b.Fitted)}
		})))
}

func relativities(levels []calibrate.LevelFit, volume string) g.Node {
	plot := chart.Chart{Label: "Relativities", Volume: volume, Y: chart.Axis{Format: brief}, Series: []chart.Series{{Name: "relativity", Mark: chart.Dots}}}
	for _, level := range levels {
		point := chart.Point{Y: level.Relativity}
		// A wider interval says only that nothing is known, and would flatten the rest.
		if level.Error < 0.5 {
			point.Low, point.High = point.Y*math.Exp(-1.96*level.Error), point.Y*math.Exp(1.96*level.Error)
		}
		plot.Slots, plot.Series[0].Points = append(plot.Slots, chart.Slot{Label: level.Level, Volume: level.Volume}), append(plot.Series[0].Points, point)
	}
	return plot.Node()
}

func factor(f *calibrate.FactorReport, scores []calibrate.Score, volume string) g.Node {
	summary := fmt.Sprintf("%s: spread %s, or %s without the ends; Wald p %s", f.Variable, percent(f.Spread), percent(f.RobustSpread), fixed(f.Wald.P, 4))
	note := "With 95% intervals."
	if f.Slope != nil {
		note = fmt.Sprintf("A %s slope of %s, with a standard error of %s.", f.Slope.Form, brief(f.Slope.Coefficient), brief(f.Slope.Error))
	}
	cards := []g.Node{card("Relativities", note, relativities(f.Levels, volume))}
	for _, s := range scores {
		cards = append(cards, card("Observed and fitted, "+s.Sample, "", rates("Observed and fitted by "+f.Variable, volume, f.BySample[s.Sample])))
	}
	levels := table("level|relativity|standard error of its log|"+volume+"|", each(f.Levels, func(l calibrate.LevelFit) []string {
		flag := map[[2]bool]string{{true, false}: "pinned", {false, true}: "no claim"}[[2]bool{l.Pinned, l.NoClaims}]
		return []string{l.Level, brief(l.Relativity), fixed(l.Error, 3), whole(l.Volume), flag}
	}))
	cards = append(cards, stability(f), h.Details(h.Summary(g.Textf("The %d levels of %s", len(f.Levels), f.Variable)), card("Levels", "", levels)))
	if f.Spread == 0 {
		summary = f.Variable + ": no effect"
	}
	return h.Details(g.If(f.Spread > 0, g.Attr("open")), h.Summary(g.Text(summary)), grid("pair", cards...))
}

// stability shows a pattern that differs between years, once each year's own level is taken out.
func stability(f *calibrate.FactorReport) g.Node {
	if len(f.ByYear) == 0 {
		return nil
	}
	years := slices.Sorted(maps.Keys(f.ByYear))
	var rows [][]string
	for _, group := range f.Groups {
		row, seen := []string{group}, false
		for _, year := range years {
			var observed, fitted float64
			own := math.NaN()
			for _, b := range f.ByYear[year] {
				if observed, fitted = observed+b.Observed, fitted+b.Fitted; b.Label == group {
					own, seen = b.Observed/b.Fitted, true
				}
			}
			if row = append(row, "–"); observed > 0 && !math.IsNaN(own) {
				row[len(row)-1] = fixed(own*fitted/observed, 2)
			}
		}
		if seen {
			rows = append(rows, row)
		}
	}
	return card("Stability by year", "Observed over fitted, against that of the whole year.", table("level|"+strings.Join(years, "|"), rows))
}

// shade is one of the nine of the style sheet, from blue through grey to orange.
func shade(relativity, step float64) int {
	return 4 + int(min(max(math.Round(math.Log(relativity)/step), -4), 4))
}

func heat(t calibrate.GridReport) g.Node {
	var rows g.Group
	for i, row := range t.Relativities {
		rows = append(rows, h.Tr(h.Th(g.Text(t.Levels[0][i])), g.Map(row, func(relativity float64) g.Node {
			return h.Td(h.Class("heat-"+strconv.Itoa(shade(relativity, 0.1))), g.Text(fixed(relativity, 2)))
		})))
	}
	return card(t.Variables[0]+" down, "+t.Variables[1]+" across", "It multiplies the one-variable tables. A band is named by its lower bound.",
		h.Div(h.Class("scroll"), h.Table(h.THead(h.Tr(h.Th(), g.Map(t.Levels[1], func(level string) g.Node { return h.Th(g.Text(level)) }))), h.TBody(rows))))
}

func zoning(z *calibrate.ZoningReport, volume string) g.Node {
	if z == nil {
		return nil
	}
	note := fmt.Sprintf("Smoothed over %s km, and half credible at %s claims. Out of fold, mean deviance is %s with it and %s without. %s of %s is placed.",
		brief(z.RadiusKm), whole(z.PriorClaims), fixed(z.Deviance, 5), fixed(z.Without, 5), percent(z.PlacedShare), volume)
	if len(z.Zones) == 0 {
		return card("Zoning", note)
	}
	return grid("pair", card("Zoning", note, relativities(z.Zones, volume)), card("Map", "Orange is above the mean, and blue under it.", zoneMap(z.Map)))
}

// zoneMap frames the bulk of the areas, so that a few far ones do not shrink it.
func zoneMap(points []calibrate.MapPoint) g.Node {
	const size = 1000
	colours := [9]string{"#1f5fb0", "#4a86cf", "#7faee4", "#b5d0f1", "#d9dde4", "#fbd7b0", "#f7b977", "#ef9740", "#c8600a"}
	latitudes, longitudes := each(points, func(p calibrate.MapPoint) float64 { return p.Latitude }), each(points, func(p calibrate.MapPoint) float64 { return p.Longitude })
	slices.Sort(latitudes)
	slices.Sort(longitudes)
	low, high := len(points)/200, len(points)-1-len(points)/200
	north, east := (latitudes[low]+latitudes[high])/2, (longitudes[low]+longitudes[high])/2
	squeeze := math.Cos(north * math.Pi / 180)
	scale := 0.85 * size / max(latitudes[high]-latitudes[low], squeeze*(longitudes[high]-longitudes[low]), 1e-6)
	step := slices.Max(each(points, func(p calibrate.MapPoint) float64 { return math.Abs(math.Log(p.Relativity)) }))/4 + 1e-9
	var paths [len(colours)][]byte
	for _, p := range points {
		at := shade(p.Relativity, step)
		paths[at] = fmt.Appendf(paths[at], "M%.0f %.0fh0", size/2+scale*squeeze*(p.Longitude-east), size/2-scale*(p.Latitude-north))
	}
	var dots g.Group
	for i, path := range paths {
		dots = append(dots, g.El("path", g.Attr("stroke", colours[i]), g.Attr("d", string(path))))
	}
	return h.SVG(h.Class("map"), g.Attr("viewBox", "0 0 1000 1000"), h.Role("img"), h.Aria("label", "Map of the zones"), dots)
}
