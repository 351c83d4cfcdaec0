package credibility

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Data is the history of a book. Policies and periods count from zero.
type Data struct {
	Periods int
	Weights []float64 // at policy*Periods+period; zero where the policy was not covered
	Claims  []Claim   // in any order
}

// Claim is the cost of one claim. A recovery may make it negative.
type Claim struct {
	Policy, Period int
	Amount         float64
}

// Policies is the number of policies, with or without weight.
func (d *Data) Policies() int {
	if d.Periods < 1 {
		return 0
	}
	return len(d.Weights) / d.Periods
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func (d *Data) check() error {
	if d.Periods < 1 || len(d.Weights) == 0 {
		return errNoWeight
	} else if len(d.Weights)%d.Periods != 0 {
		return fmt.Errorf("%d weights do not fill rows of %d periods", len(d.Weights), d.Periods)
	}
	for at, w := range d.Weights {
		if w < 0 || !finite(w) {
			return fmt.Errorf("policy %d, period %d: the weight %v is not a number of zero or more", at/d.Periods, at%d.Periods, w)
		}
	}
	policies := d.Policies()
	for i, c := range d.Claims {
		if c.Policy < 0 || c.Policy >= policies || c.Period < 0 || c.Period >= d.Periods {
			return fmt.Errorf("claim %d: there is no policy %d with a period %d", i, c.Policy, c.Period)
		} else if !finite(c.Amount) {
			return fmt.Errorf("claim %d: the amount %v is not a number", i, c.Amount)
		}
	}
	return nil
}

var errNoWeight = errors.New("no policy has a weight above zero, so there is nothing to estimate from")

// book is Data arranged so that trying a cap visits only the claims.
type book struct {
	policies []policy  // those with weight
	cells    []cell    // the periods with claims, by policy
	amounts  []float64 // by cell, ascending in each, so that no sum depends on the order of Data.Claims

	weight  float64
	spread  float64 // w - sum of w_i^2 / w
	freedom int     // sum of t_i - 1

	strays    int // claims on a period of zero weight
	strayCost float64
}

type policy struct {
	weight    float64
	claimFree float64 // the weight of its periods without a claim
	end       int     // of its cells
	x, z      float64 // mean ratios, gross and at the cap last tried
}

type cell struct {
	weight float64
	end    int // of its amounts
	x, z   float64
}

func arrange(d *Data) (*book, error) {
	if err := d.check(); err != nil {
		return nil, err
	}
	b := &book{policies: make([]policy, 0, d.Policies()), cells: make([]cell, 0, len(d.Claims))}
	ends := b.sortClaims(d)
	start := 0
	for row := 0; row < len(d.Weights); row += d.Periods {
		var p policy
		for at := row; at < row+d.Periods; at++ {
			w := d.Weights[at]
			if w == 0 {
				continue
			}
			p.weight += w
			b.freedom++
			if ends[at] == start {
				p.claimFree += w
				continue
			}
			slices.Sort(b.amounts[start:ends[at]])
			b.cells = append(b.cells, cell{weight: w, end: ends[at]})
			start = ends[at]
		}
		if p.weight > 0 {
			p.end = len(b.cells)
			b.policies = append(b.policies, p)
			// Summed by pairs, as the difference cancels when one policy is nearly the whole book.
			b.spread += float64(2 * p.weight * b.weight)
			b.weight += p.weight
			b.freedom--
		}
	}
	if b.weight == 0 {
		return nil, errNoWeight
	}
	b.spread /= b.weight
	b.applyCap(0)
	for i := range b.cells {
		b.cells[i].x = b.cells[i].z
	}
	for i := range b.policies {
		b.policies[i].x = b.policies[i].z
	}
	return b, nil
}

// sortClaims fills amounts by a counting sort, and returns where each weight's claims end.
func (b *book) sortClaims(d *Data) []int {
	next := make([]int, len(d.Weights)+1)
	for _, c := range d.Claims {
		if at := c.Policy*d.Periods + c.Period; d.Weights[at] > 0 {
			next[at+1]++
		} else {
			b.strays++
			b.strayCost += c.Amount
		}
	}
	for at := range d.Weights {
		next[at+1] += next[at]
	}
	b.amounts = make([]float64, len(d.Claims)-b.strays)
	for _, c := range d.Claims {
		if at := c.Policy*d.Periods + c.Period; d.Weights[at] > 0 {
			b.amounts[next[at]] = c.Amount
			next[at]++
		}
	}
	return next
}

// Capped is the part of an amount that counts in a policy's history. A cap of 0 is none.
func Capped(amount, limit float64) float64 {
	if limit > 0 && amount > limit {
		return limit
	}
	return amount
}

// applyCap sets every z.
func (b *book) applyCap(limit float64) {
	at, claim := 0, 0
	for i := range b.policies {
		p, total := &b.policies[i], 0.0
		if at == p.end {
			continue
		}
		for ; at < p.end; at++ {
			c, cost := &b.cells[at], 0.0
			for ; claim < c.end; claim++ {
				cost += Capped(b.amounts[claim], limit)
			}
			c.z = cost / c.weight
			total += cost
		}
		p.z = total / p.weight
	}
}
