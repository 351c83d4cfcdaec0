package warehouse

import (
	"context"

	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/schemas"
)

// Standing visits the latest version of every interval, claim and experience
// factor, deleted ones too, each as a result of its own that must not be kept.
// It gives what a cube reads, and no more.
func (w *Warehouse) Standing(ctx context.Context, visit func(*schemas.Result) error) error {
	var interval schemas.Interval
	err := w.eachPacked(ctx, "SELECT "+packedInterval+" FROM intervals FINAL", func(row *packed) error {
		return visit(row.interval(&interval))
	})
	if err != nil {
		return err
	}
	var claim schemas.Claim
	columns := pack(append([]string{"[version]", profileNumbers}, claimNumbers...), append(profileTexts[:len(profileTexts):len(profileTexts)], claimTexts))
	err = w.eachPacked(ctx, "SELECT "+columns+" FROM claims FINAL", func(row *packed) (err error) {
		r := &schemas.Result{Version: row.number(), Claim: &claim}
		row.profile(&claim.Profile)
		if r.PolicyID, err = row.claim(&claim); err != nil {
			return err
		}
		return visit(r)
	})
	if err != nil {
		return err
	}
	return w.standingExperience(ctx, visit)
}

func (w *Warehouse) standingExperience(ctx context.Context, visit func(*schemas.Result) error) error {
	columns := pack([]string{"[version, parameters, factor_millionths]"}, []string{"[policy_id, product]"})
	return w.eachPacked(ctx, "SELECT "+columns+" FROM (SELECT * FROM experience ORDER BY policy_id DESC, product DESC, version DESC LIMIT 1 BY policy_id, product)", func(row *packed) error {
		r := &schemas.Result{Version: row.number(), PolicyID: row.text()}
		r.Experience = &schemas.Experience{Parameters: row.number(), FactorMillionths: row.number(), Product: row.text()}
		return visit(r)
	})
}

// packedInterval is the columns that packed.interval reads.
var packedInterval = func() string {
	numbers := []string{"[version, toInt32(valid_from), toInt32(valid_to), toInt8(deleted), term_days, toInt8(fleet_only), declared, tariff, toInt64(length(covers))]", profileNumbers}
	for _, sum := range measure.CoverSums {
		numbers = append(numbers, string(sum))
	}
	return pack(numbers, append(append([]string{"[policy_id, unit]"}, profileTexts...), "covers", "unpriced_reasons"))
}()

// interval gives a result that removes the interval, or holds it. It reuses the memory of into.
func (p *packed) interval(into *schemas.Interval) *schemas.Result {
	r := &schemas.Result{Version: p.number(), PolicyID: p.text(), Unit: p.text()}
	if into.From, into.To = p.date(), p.date(); p.number() != 0 {
		r.Removed = []schemas.Period{into.Period}
		return r
	}
	termDays := schemas.Date(p.number())
	into.FleetOnly, into.Declared, into.Tariff, into.Prices = p.number() != 0, int(p.number()), p.number(), resized(into.Prices, p.number())
	p.profile(&into.Profile)
	into.Term.To = into.Term.From + termDays
	var amounts [len(measure.CoverSums)]packed
	for sum := range amounts {
		length := min(8*len(into.Prices), len(p.numbers))
		amounts[sum].numbers, p.numbers = p.numbers[:length], p.numbers[length:]
	}
	for i := range into.Prices {
		into.Prices[i].Cover = p.text()
		for sum, field := range measure.CoverFields(&into.Prices[i].Amounts) {
			*field = amounts[sum].number()
		}
	}
	for i := range into.Prices {
		into.Prices[i].UnpricedReason = p.text()
	}
	r.Intervals = []schemas.Interval{*into}
	return r
}
