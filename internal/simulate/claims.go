package simulate

import (
	"strconv"

	"github.com/vigie-pricing/vigie/schemas"
)

// maxClaimCents is the limit of cover: a hundred million euros, too rare to move any mean.
const maxClaimCents = 1e10

// claim is one file, and how it will end.
type claim struct {
	policyID, plate string
	// number is unique within the policy.
	number   string
	cover    *cover
	occurred schemas.Date
	// ultimate is the final cost net of recoveries; zero for a nil claim.
	ultimate schemas.Cents
	large    bool
}

// expose puts the unit that was rated last on risk for a spell: it enters what
// is expected in the ledger, and draws the claims as a Poisson process.
func (b *Book) expose(p *policy, unit schemas.Attributes, plate string, spell schemas.Period) {
	d, planted := b.claimDice, b.plants[p.product]
	p.spells++
	d.moveTo(p.policyKey, forClaims, p.spells)
	var claimsPerYear, filesPerYear, lossCentsPerYear float64
	for i := range b.rating.prices {
		claimsPerYear += b.rating.claimsPerYear(i)
		filesPerYear += b.rating.filesPerYear(i)
		lossCentsPerYear += float64(b.rating.prices[i].ExpectedLoss)
	}
	yearsPerDay := 1 / float64(p.term.From.AddYears(1)-p.term.From)

	// untilNext is counted in expected files, so it carries over a change of frequency.
	untilNext, files := d.ExpFloat64(), 0
	for spell.Days() > 0 {
		steady := schemas.Period{From: spell.From, To: planted.steadyUntil(unit, spell)}
		frequency := p.effect * planted.factor(Frequency, unit, steady.From)
		severity := planted.factor(Severity, unit, steady.From)
		b.ledger.expect(p.product, steady, expectation{
			years: yearsPerDay, claims: claimsPerYear * yearsPerDay, lossCents: lossCentsPerYear * yearsPerDay,
			trueClaims: claimsPerYear * yearsPerDay * frequency, trueLossCents: lossCentsPerYear * yearsPerDay * frequency * severity,
		})
		filesPerDay := filesPerYear * yearsPerDay * frequency
		expected := filesPerDay * float64(steady.Days())
		for ; untilNext < expected; untilNext += d.ExpFloat64() {
			files++
			c := claim{
				policyID: p.policyID, plate: plate, number: strconv.Itoa(p.spells) + "-" + strconv.Itoa(files),
				occurred: min(steady.From+schemas.Date(untilNext/filesPerDay), steady.To-1),
			}
			b.drawOutcome(&c, filesPerYear, severity)
			b.ledger.occur(p.product, &c)
			b.develop(&c)
		}
		untilNext -= expected
		spell.From = steady.To
	}
}

// drawOutcome picks a claim's cover and ultimate cost.
func (b *Book) drawOutcome(c *claim, filesPerYear, severity float64) {
	d, r := b.claimDice, &b.rating
	left, i := d.Float64()*filesPerYear, 0
	for ; i < len(r.covers)-1 && left >= r.filesPerYear(i); i++ {
		left -= r.filesPerYear(i)
	}
	c.cover = r.covers[i]
	if d.chance(c.cover.law.nilShare) {
		return
	}
	meanCents := severity * float64(r.prices[i].ExpectedLoss) / r.claimsPerYear(i)
	means, large := c.cover.law.drawCost(d)
	c.ultimate, c.large = max(toCents(min(means*meanCents, maxClaimCents)), 1), large
}

func (r *rating) claimsPerYear(cover int) float64 {
	return float64(r.prices[cover].ExpectedNanoclaims) / 1e9
}

// filesPerYear also counts the claims that will be closed at nil.
func (r *rating) filesPerYear(cover int) float64 {
	return r.claimsPerYear(cover) / (1 - r.covers[cover].law.nilShare)
}
