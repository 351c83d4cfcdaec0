// Package treaty applies non-proportional reinsurance treaties to losses, to the cent.
package treaty

import (
	"math"

	"github.com/vigie-pricing/vigie/internal/annuity"
	"github.com/vigie-pricing/vigie/schemas"
)

type cents = schemas.Cents

// Unlimited is beyond any sum of amounts, and can still be indexed.
const Unlimited cents = 1 << 56

// Treaty is what a treaty file says. It is immutable.
type Treaty struct {
	Name   string
	Layers []Layer
	// Products and Covers choose the live claims; none is all. Entity is the attribute that names each one's company.
	Products, Covers []string
	Entity           string
	// Days are those of occurrence; either end may be zero. Treaty years start on the anniversary of From.
	Days schemas.Period
	// Premiums are the base of each year in euros, where no book gives it.
	Premiums map[int]float64
	// An open claim of ReportingThreshold must be notified, and a layer with LowShare of its cover left runs low.
	ReportingThreshold cents
	LowShare           float64

	Index map[int]float64
	// IndexedFrom, if not zero, is the year whose money the priorities and limits are in.
	IndexedFrom int
	Stability   *Stability
	// ExcludesRevaluation leaves that of annuities to the insurer, and SharesInterest cedes legal interest as the principal is.
	ExcludesRevaluation, SharesInterest bool
	// Annuities is nil where they count as they are booked.
	Annuities *AnnuityClause
}

// Per is what a layer's priority and limit apply to. Each sees what those before it retain.
type Per string

// The units of loss.
const (
	PerRisk  Per = "risk"
	PerEvent Per = "event"
	PerYear  Per = "year"
)

// The subjects of a layer per year.
const (
	onRetention   = "retention"
	onGross       = "gross"
	onRevaluation = "revaluation"
	onDifference  = "difference"
)

// Layer is Limit in excess of Priority.
type Layer struct {
	Name                      string
	Per                       Per
	Priority, Limit, AAD, AAL Term
	// Reinstatements are the price of each, as a share of the premium.
	Reinstatements []float64
	ProRataOfTime  bool
	Premium        Premium

	on string
	// priorities are by entity, in place of one for all.
	priorities map[string]cents
	// The difference is what a claim has above wide with its revaluation, less what it has above narrow without.
	wide, narrow cents
}

// Term is an amount, or a share of the year's premium.
type Term struct {
	Amount cents
	Share  float64
}

// Premium is flat, or a rate of the base. With a slide, the rate follows the cessions up to MostRate.
type Premium struct {
	Flat, Deposit         cents
	Rate, Slide, MostRate float64
	// Minimum says that no part of the deposit comes back.
	Minimum bool
}

// Due is the final premium of a year.
func (p Premium) Due(base, ceded schemas.Cents) schemas.Cents {
	due := p.Flat + max(scaled(base, p.Rate), min(scaled(ceded, p.Slide), scaled(base, p.MostRate)))
	if p.Minimum {
		return max(due, p.Deposit)
	}
	return due
}

// Stability shares inflation between the parties, once it has passed a margin.
type Stability struct {
	Margin float64
	// Deducted shares only what is beyond the margin, and Pooled gives a year's claims one factor.
	Deducted, Pooled bool
}

// The ways in which an annuity is ceded.
const (
	commutation  = "commutation"
	additional   = "additional"
	proportional = "proportional"
	deferred     = "deferred"
)

// AnnuityClause has the treaty's own basis. A deferred one follows an annuity for some Years, then commutes it.
type AnnuityClause struct {
	annuity.Basis
	Clause string
	Years  int
}

// YearOf is the year in which a day's treaty year starts.
func (t *Treaty) YearOf(day schemas.Date) int {
	year, _, _ := day.Civil()
	if day < t.DaysOf(year).From {
		return year - 1
	}
	return year
}

// DaysOf are those of a whole treaty year.
func (t *Treaty) DaysOf(year int) schemas.Period {
	from, first := schemas.NewDate(year, 1, 1), year
	if t.Days.From != 0 {
		from = t.Days.From
		first, _, _ = from.Civil()
	}
	return schemas.Period{From: from.AddYears(year - first), To: from.AddYears(year + 1 - first)}
}

// LowestPriority is the least that one claim must cost to matter alone, or [Unlimited].
func (t *Treaty) LowestPriority() schemas.Cents {
	lowest := Unlimited
	for _, l := range t.Layers {
		if l.Per != PerYear {
			lowest = min(lowest, l.Priority.Amount)
		} else if l.on == onDifference {
			lowest = min(lowest, l.wide)
		}
	}
	return lowest
}

// IndexAt is that of the latest year that has one, up to some year; zero if there is none.
func IndexAt(index map[int]float64, year int) float64 {
	latest := 0
	for known := range index {
		if known <= year {
			latest = max(latest, known)
		}
	}
	return index[latest]
}

func scaled(amount cents, by float64) cents {
	if by == 1 || amount == Unlimited {
		return amount
	}
	return cents(math.Round(min(float64(amount)*by, float64(Unlimited))))
}

// layered is the part of an amount that falls in a layer.
func layered(amount, priority, limit cents) cents { return min(max(amount-priority, 0), limit) }

// ShareOut splits an amount by weights, none of them negative, so that the shares sum to it exactly.
func ShareOut(amount cents, weights []cents, give func(at int, share cents)) {
	var total, running, given cents
	for _, weight := range weights {
		total += weight
	}
	for at, weight := range weights {
		if running += weight; weight > 0 {
			upTo := scaled(amount, float64(running)/float64(total))
			give(at, upTo-given)
			given = upTo
		}
	}
}
