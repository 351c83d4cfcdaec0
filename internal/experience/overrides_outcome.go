package experience

import (
	"math"

	"github.com/vigie-pricing/vigie/schemas"
)

// OverrideOutcome sets some overrides against the claims that followed.
type OverrideOutcome struct {
	Terms            int           `json:"terms"`
	Earned           schemas.Cents `json:"overrides_earned" doc:"The overrides, for the part of the terms that should show by now."`
	Expected         schemas.Cents `json:"expected_loss"`
	Actual           schemas.Cents `json:"actual_loss"`
	ActualToExpected *float64      `json:"actual_to_expected"`
	Result           schemas.Cents `json:"result" doc:"Overrides earned, plus expected less actual loss: above zero, the terms did better than the model planned."`
}

func (o *OverrideOutcome) add(other OverrideOutcome) {
	o.Terms += other.Terms
	o.Earned += other.Earned
	o.Expected += other.Expected
	o.Actual += other.Actual
	o.ActualToExpected, o.Result = quotient(float64(o.Actual), float64(o.Expected)), o.Earned+o.Expected-o.Actual
}

// roundingShare is the departure from the model that is only the rounding of a premium.
const roundingShare = 0.005

// follow adds what came of a renewal to its line and, if it was overridden, to the account.
func (l *Ledger) follow(a *OverrideAccount, line *OverrideLine, h *History, term schemas.Period, written Annual) {
	shown := float64(h.weigh(l.observed, term, expectedOf)) / 1000
	line.Expected = cents(line.Factor * shown)
	for i := range h.Claims {
		if c := &h.Claims[i]; term.Holds(c.Occurred) {
			cost, _ := l.observed.Cost(c.Cover, c.Occurred, c.before(l.observed.Until))
			line.Actual += cost
		}
	}
	if math.Abs(float64(line.Override)) <= roundingShare*float64(line.ModelPremium) {
		return
	}
	outcome := OverrideOutcome{Terms: 1, Expected: line.Expected, Actual: line.Actual}
	if written.Expected > 0 {
		outcome.Earned = cents(float64(line.Override) * shown / written.Expected)
	}
	if a.Overridden.add(outcome); line.Override < 0 {
		a.Discounted.add(outcome)
	}
}
