package measure

import (
	"math/big"

	"github.com/vigie-pricing/vigie/schemas"
)

// TicksPerYear makes exposure a whole number: a day is 1/365 or 1/366 of a year.
const TicksPerYear = 365 * 366

// Earning adds up annual amounts over days, exactly. The zero value is nothing.
type Earning struct{ centTicks big.Int }

// Add earns an annual amount over some days of a term; negative days take it back.
func (e *Earning) Add(annual schemas.Cents, days int, term schemas.Period) {
	var amount, ticks big.Int
	ticks.SetInt64(int64(days * (TicksPerYear / term.YearDays())))
	e.centTicks.Add(&e.centTicks, amount.Mul(amount.SetInt64(int64(annual)), &ticks))
}

// Merge adds what another has earned.
func (e *Earning) Merge(other *Earning) { e.centTicks.Add(&e.centTicks, &other.centTicks) }

// Cents is the sum, rounded half away from zero.
func (e *Earning) Cents() schemas.Cents { return schemas.Cents(FromTicks(&e.centTicks).rounded()) }

var ticksPerYear = big.NewInt(TicksPerYear)

// FromTicks is an earned sum that was added up in ticks.
func FromTicks(ticks *big.Int) Exact {
	if ticks.IsInt64() {
		return Exact{Ticks: ticks.Int64()}.carried()
	}
	whole, rest := new(big.Int).QuoRem(ticks, ticksPerYear, new(big.Int))
	return Exact{whole.Int64(), rest.Int64()}
}
