package book

import (
	"cmp"
	"slices"

	"github.com/vigie-pricing/vigie/internal/fleet"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/schemas"
	"github.com/vigie-pricing/vigie/state"
)

// plates publishes the remarks that differ, and tells the linker what it needs.
func (w *writer) plates() {
	var none state.Plate
	r := w.revision
	pair(r.before.Plates, r.after.Plates, func(a, b *state.Plate) int { return cmp.Compare(a.Name, b.Name) }, func(before, after *state.Plate) {
		name, was, is := cmp.Or(before, after).Name, cmp.Or(before, &none), cmp.Or(after, &none)
		if !slices.Equal(was.Remarks, is.Remarks) {
			w.write(&schemas.Result{Remarks: &schemas.Remarks{Plate: name, List: is.Remarks}})
		}
		if was.Moved != is.Moved || was.VIN != is.VIN || !slices.Equal(was.Model, is.Model) || !slices.Equal(was.OnRisk, is.OnRisk) {
			holding := records.Holding{PolicyID: w.policyID, Plate: name, Version: r.version, Moved: is.Moved, VIN: is.VIN, Model: is.Model, OnRisk: is.OnRisk}
			w.holding = records.AppendHoldingEntry(w.holding[:0], r.knownAt, &holding)
			w.out.Hold(w.holding)
		}
	})
}

// ReadsPlaces is part of [state.PlaceReader].
func (b *Book) ReadsPlaces(product string) bool {
	return b.settled.tariffs.UsesPlaces(product) || slices.ContainsFunc(b.pending, func(p publication) bool { return p.after.tariffs.UsesPlaces(product) })
}

// Regrades is part of [state.PlaceReader].
func (b *Book) Regrades(span *state.Span, other state.Trail) bool {
	return slices.ContainsFunc(cut(nil, &state.Unit{Spans: []state.Span{*span}}, b.Tariffs()), func(p piece) bool {
		return p.tariff.Regrades(span.Term, span.Trail, other)
	})
}

// Adjustment settles the term of a fleet that holds a day. It is nil for a policy with no issue.
func (b *Book) Adjustment(policyID string, day schemas.Date) (*fleet.Adjustment, error) {
	p, err := b.open(policyID)
	if err != nil || !p.Issued() {
		return nil, err
	}
	picture, err := b.folder.Picture(p.Policy, p.store, cmp.Or(p.TermOn(day).From, schemas.LastDate))
	if err != nil {
		return nil, err
	}
	return fleet.Adjust(policyID, day, p.FleetTermsOn(day), fleet.TakeCensus(picture))
}
