package book

import (
	"slices"

	"github.com/vigie-pricing/vigie/internal/annuity"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
	"github.com/vigie-pricing/vigie/state"
)

// annuityOf values that of one of a claim's valuations, on the basis of the tariff of its day.
func annuityOf(c *state.Claim, e *schemas.Event, tariffs tariff.Set) (booked annuity.Booked, fault string) {
	if e.Attributes.Get(schemas.AnnuityAmount) == "" {
		return booked, ""
	}
	var basis *annuity.Basis
	if version, _ := tariffs.On(c.Product, e.Valued); version.Tariff != nil {
		basis = version.Annuities
	}
	booked, err := basis.OfClaim(e)
	if err != nil {
		return booked, err.Error()
	}
	return booked, ""
}

// sameAnnuities is for a claim whose valuations are the same on both sides.
func sameAnnuities(before, after *state.Claim, r *revision) bool {
	return !slices.ContainsFunc(after.Valuations, func(e *schemas.Event) bool {
		was, oldFault := annuityOf(before, e, r.before.tariffs)
		is, fault := annuityOf(after, e, r.after.tariffs)
		return was != is || oldFault != fault
	})
}
