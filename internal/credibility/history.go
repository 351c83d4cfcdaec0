package credibility

// History is the totals of one policy, over its periods of positive weight.
type History struct {
	Weight     float64 `json:"weight"`
	Claims     int     `json:"claims"`
	Cost       float64 `json:"cost"`
	CappedCost float64 `json:"capped_cost"`
}

// Histories totals each policy of data that Estimate accepts. CapAt gives the cap
// of a policy from its weight.
func (d *Data) Histories(capAt func(weight float64) float64) []History {
	histories := make([]History, d.Policies())
	for at, w := range d.Weights {
		histories[at/d.Periods].Weight += w
	}
	for _, c := range d.Claims {
		if h := &histories[c.Policy]; d.Weights[c.Policy*d.Periods+c.Period] > 0 {
			h.Claims++
			h.Cost += c.Amount
			h.CappedCost += Capped(c.Amount, capAt(h.Weight))
		}
	}
	return histories
}
