// Pricing the book takes a minute under the race detector, in one goroutine.
//go:build !race

package drift_test

import (
	"flag"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/book"
	"github.com/vigie-pricing/vigie/internal/drift"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/simulate"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

var (
	demoSeed  = flag.Uint64("demo.seed", 1, "the seed of the simulated book")
	demoToday = flag.String("demo.today", "2026-10-01", "the day on which the simulated book ends")
)

// pricedBook is the intervals and claims that stand after a simulated history.
type pricedBook struct {
	ledger    book.Ledger
	policyIDs []string
}

func (*pricedBook) Wants(int64) bool { return true }
func (*pricedBook) Hold([]byte)      {}

func (p *pricedBook) Emit(_ string, encoded []byte) {
	result := new(schemas.Result)
	check(result.UnmarshalProto(string(encoded)))
	p.ledger.Add(result)
}

func price(config simulate.Config, today schemas.Date) *pricedBook {
	priced := new(pricedBook)
	b, offset := must(book.Open(book.Memory{}, new(tariff.Library))), int64(0)
	for _, file := range simulate.Tariffs() {
		control := records.Control{Kind: records.KindTariff, Body: tariff.Source{Text: string(file.Text)}.Encode()}
		check(b.Apply(offset, "", string(records.AppendControlEntry(nil, 1, offset+1, control)), priced))
		offset++
		check(b.Sweep(offset, 1, priced))
	}
	ids := map[string]bool{}
	for event := range must(simulate.New(config)).Until(today.Time()) {
		check(b.Apply(offset, event.PolicyID, string(records.AppendEventEntry(nil, 1, event)), priced))
		ids[event.PolicyID] = true
		offset++
	}
	priced.policyIDs = slices.Sorted(maps.Keys(ids))
	return priced
}

// window does in memory what the monitor service asks of ClickHouse.
func (p *pricedBook) window(m *drift.Monitor, covers []string, period schemas.Period) *drift.Window {
	w := &drift.Window{Period: period, Covers: covers}
	variables, cells := m.Variables(), map[string]int{}
	cellOf := func(profile *schemas.Profile) int {
		values := make([]string, len(variables))
		for i, name := range variables {
			values[i] = profile.Attributes.Get(name)
		}
		key := strings.Join(values, "|")
		if _, known := cells[key]; !known {
			cells[key], w.Cells = len(w.Cells), append(w.Cells, values)
		}
		return cells[key]
	}
	for _, id := range p.policyIDs {
		for _, unit := range p.ledger.Units(id) {
			for _, in := range p.ledger.Intervals(id, unit) {
				if in.Product == m.Product && len(in.Prices) > 0 {
					cell := cellOf(&in.Profile)
					w.Steps = append(w.Steps, stepOf(in, cell, covers, in.From, 1), stepOf(in, cell, covers, in.To, -1))
				}
			}
		}
		for _, c := range p.ledger.Claims(id) {
			if c.Product != m.Product {
				continue
			}
			if c.Standing == schemas.Uncovered {
				w.Uncovered = append(w.Uncovered, drift.Uncovered{Day: c.Reported, Claims: 1, Incurred: c.Valuations[0].Incurred()})
				continue
			}
			claim := drift.Claim{Cell: cellOf(&c.Profile), Cover: slices.Index(covers, c.Cover), PolicyID: id, ClaimID: c.ClaimID, Occurred: c.Occurred, Reported: c.Reported}
			for _, v := range c.Valuations {
				claim.Valuations = append(claim.Valuations, drift.Valuation{Valued: v.Valued, Incurred: v.Incurred()})
			}
			w.Claims = append(w.Claims, claim)
		}
	}
	return w
}

func stepOf(in *schemas.Interval, cell int, covers []string, day schemas.Date, sign int64) drift.Step {
	step := drift.Step{Cell: cell, Day: day, NewBusiness: in.Term.From < in.Inception.AddYears(1), Units: sign, Expected: make([]drift.Expected, len(covers))}
	var total schemas.Amounts
	for i := range in.Prices {
		p := &in.Prices[i]
		total.Add(&p.Amounts, sign)
		step.Expected[slices.Index(covers, p.Cover)] = drift.Expected{Nanoclaims: sign * p.ExpectedNanoclaims, Loss: schemas.Cents(sign) * p.ExpectedLoss}
	}
	step.Premium, step.UnpricedPremium, step.TechnicalPrice = total.Premium, total.UnpricedPremium, total.TechnicalPrice
	if sign > 0 && day == in.Term.From {
		step.Started = drift.Terms{Units: 1, Premium: total.Premium, ListPremium: total.ListPremium}
		if in.Plate != "" {
			step.Started.Vehicles = 1
		}
	}
	return step
}

func TestEachDemoDeteriorationRaisesOneAlert(t *testing.T) {
	if testing.Short() {
		t.Skip("prices three years of 20,000 policies")
	}
	today := must(schemas.ParseDate(*demoToday))
	config := simulate.Config{Seed: *demoSeed, Policies: 20_000, From: today.AddYears(-3), Deteriorations: simulate.DemoDeteriorations(today)}
	priced := price(config, today)
	var raised []drift.Alert
	for _, file := range simulate.Tariffs() {
		rates := must(tariff.Parse(file.Text, nil))
		m := drift.DefaultMonitor(rates)
		period := schemas.Period{From: config.From, To: today - schemas.Date(m.GraceDays)}
		for _, a := range drift.NewDetector(m).Advance(priced.window(m, rates.Covers(), period)) {
			if a.ResolvedOn == 0 {
				raised = append(raised, a)
				t.Logf("%s %s: %s", a.RaisedOn, a.Signal, a.Summary)
			} else {
				t.Logf("%s resolved: %s %s, %s", a.ResolvedOn, a.Product, a.Signal, a.Segment)
			}
		}
	}
	for _, planted := range config.Deteriorations {
		var found []string
		for _, a := range raised {
			if a.Product == planted.Product && string(a.Signal) == string(planted.Signal) && a.RaisedOn >= planted.From {
				found = append(found, a.Segment.String())
				t.Logf("%s: found after %d days", planted, a.RaisedOn-planted.From)
			}
		}
		if !slices.Equal(found, []string{drift.Segment(planted.Segment).String()}) {
			t.Errorf("%s raised alerts on %q", planted, found)
		}
	}
}
