package annuity

import (
	"errors"
	"fmt"
	"math"

	"github.com/vigie-pricing/vigie/schemas"
)

// Basis is how annuities are valued.
type Basis struct {
	// Table is nil for an annuity that is certain.
	Table             *Table
	Rate, Revaluation float64
	// PerYear is the number of instalments; zero is one.
	PerYear   int
	InAdvance bool
}

// Annuity is what is owed to one victim.
type Annuity struct {
	// Amount is for a year, at today's prices.
	Amount schemas.Cents `json:"amount"`
	Age    int           `json:"age"`
	// Years is the term; zero is for life.
	Years int `json:"years,omitempty"`
}

// Instalment is one payment to come.
type Instalment struct {
	// Years is how far off it is, and Index its revaluation by then.
	Years, Index float64
	// Nominal is in cents before revaluation, and Weight the chance that it is paid times its discount.
	Nominal, Weight float64
}

// Instalments are those that the victim may live to receive.
func (b Basis) Instalments(a Annuity) (list []Instalment, err error) {
	switch {
	case b.Table == nil && a.Years == 0:
		return nil, errors.New("an annuity needs a mortality table, or a term")
	case b.Table != nil && a.Age < b.Table.FirstAge:
		return nil, fmt.Errorf("the table starts at age %d, after %d", b.Table.FirstAge, a.Age)
	case b.Table != nil && b.Table.at(float64(a.Age)) == 0:
		return nil, fmt.Errorf("the table has no survivor at age %d", a.Age)
	}
	perYear, first := max(b.PerYear, 1), 1
	if b.InAdvance {
		first = 0
	}
	for step := first; a.Years == 0 || step < a.Years*perYear+first; step++ {
		years, alive := float64(step)/float64(perYear), 1.0
		if b.Table != nil {
			alive = b.Table.at(float64(a.Age)+years) / b.Table.at(float64(a.Age))
		}
		if alive == 0 {
			break
		}
		list = append(list, Instalment{years, math.Pow(1+b.Revaluation, math.Floor(years)), float64(a.Amount) / float64(perYear), alive * math.Pow(1+b.Rate, -years)})
	}
	return list, nil
}

// Worth is a capital value, with the part of it that is revaluation.
type Worth struct {
	Value       schemas.Cents `json:"value"`
	Revaluation schemas.Cents `json:"revaluation_cost"`
}

// Value rounds the values with and without revaluation, so that they differ by exactly its cost.
func (b Basis) Value(a Annuity) (Worth, error) {
	list, err := b.Instalments(a)
	if err != nil {
		return Worth{}, err
	}
	return worthOf(list)
}

func worthOf(list []Instalment) (Worth, error) {
	var revalued, nominal float64
	for _, i := range list {
		// The conversions forbid fused operations, which differ between processors.
		revalued, nominal = revalued+float64(i.Nominal*i.Weight*i.Index), nominal+float64(i.Nominal*i.Weight)
	}
	if !(max(revalued, nominal) <= float64(schemas.MaxCents)) {
		return Worth{}, fmt.Errorf("the annuity is worth more than the limit of %s euros; check its rates", schemas.MaxCents)
	}
	value := schemas.Cents(math.Round(revalued))
	return Worth{value, value - schemas.Cents(math.Round(nominal))}, nil
}

// FundRevalues is true of an accident that is known to be before 2013. The guarantee fund, FGAO, bears its revaluation.
func FundRevalues(accident schemas.Date) bool {
	return accident != 0 && accident < schemas.NewDate(2013, 1, 1)
}

// For is the insurer's basis for an accident.
func (b Basis) For(accident schemas.Date) Basis {
	if FundRevalues(accident) {
		b.Revaluation = 0
	}
	return b
}

// MostRate is the highest that French accounts allow for a reserve, given the 24-month mean yield of government bonds.
func MostRate(tme float64) float64 { return min(0.035, 0.6*tme+0.001) }

// AgeOn takes a birthday to the nearest 31 December, and a day likewise.
func AgeOn(born, day schemas.Date) int {
	nearestEnd := func(d schemas.Date) int {
		year, _, _ := (d - 182).Civil()
		return year
	}
	return max(nearestEnd(day)-nearestEnd(born), 0)
}
