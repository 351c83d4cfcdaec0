package simulate

import "github.com/vigie-pricing/vigie/schemas"

// ledgerDays exceeds how far ahead a term is played: a year and the renewal notice.
const ledgerDays = 512

// expectation is what one day or many should bring, by the tariff and in truth.
type expectation struct {
	years, claims, lossCents, trueClaims, trueLossCents float64
}

func (e *expectation) add(other expectation, sign float64) {
	e.years += sign * other.years
	e.claims += sign * other.claims
	e.lossCents += sign * other.lossCents
	e.trueClaims += sign * other.trueClaims
	e.trueLossCents += sign * other.trueLossCents
}

// outcome is the claims that occurred.
type outcome struct {
	claims, largeClaims, nilClaims int
	ultimate                       schemas.Cents
}

func (o *outcome) add(other outcome) {
	o.claims += other.claims
	o.largeClaims += other.largeClaims
	o.nilClaims += other.nilClaims
	o.ultimate += other.ultimate
}

type account struct {
	expected expectation
	actual   outcome
}

// ledger keeps the truth. Terms are played ahead of the clock, so their days wait
// in a ring and join the totals only once they have passed.
type ledger struct {
	// next is the first day that is not yet in the totals.
	next schemas.Date
	// ahead holds each day's claims, and the change in the daily expectation on that day.
	ahead [ledgerDays][productCount]account
	daily [productCount]expectation
	years []ledgerYear
}

type ledgerYear struct {
	year     int
	accounts [productCount]account
}

func (l *ledger) on(day schemas.Date, product int) *account {
	if day < l.next || day >= l.next+ledgerDays {
		panic("simulate: " + day.String() + " is outside the ledger, which is at " + l.next.String())
	}
	return &l.ahead[day%ledgerDays][product]
}

func (l *ledger) expect(product int, spell schemas.Period, perDay expectation) {
	l.on(spell.From, product).expected.add(perDay, 1)
	l.on(spell.To, product).expected.add(perDay, -1)
}

func (l *ledger) occur(product int, c *claim) {
	actual := &l.on(c.occurred, product).actual
	if c.ultimate == 0 {
		actual.nilClaims++
		return
	}
	actual.claims++
	actual.ultimate += c.ultimate
	if c.large {
		actual.largeClaims++
	}
}

// closeBefore adds the days before the given one to the totals.
func (l *ledger) closeBefore(day schemas.Date) {
	for ; l.next < day; l.next++ {
		year, _, _ := l.next.Civil()
		if len(l.years) == 0 || l.years[len(l.years)-1].year != year {
			l.years = append(l.years, ledgerYear{year: year})
		}
		for product := range productCount {
			passed, total := l.on(l.next, product), &l.years[len(l.years)-1].accounts[product]
			l.daily[product].add(passed.expected, 1)
			total.expected.add(l.daily[product], 1)
			total.actual.add(passed.actual)
			*passed = account{}
		}
	}
}
