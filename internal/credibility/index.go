package credibility

import (
	"fmt"
	"slices"
)

// Indexed is a copy in one year's money: each period's claims are multiplied by
// its factor. So are its weights if they are money, unlike vehicle-years.
func (d *Data) Indexed(factors []float64, weightsAreMoney bool) (*Data, error) {
	if err := d.check(); err != nil {
		return nil, err
	} else if len(factors) != d.Periods {
		return nil, fmt.Errorf("there are %d index factors for %d periods", len(factors), d.Periods)
	}
	for _, f := range factors {
		if f <= 0 || !finite(f) {
			return nil, fmt.Errorf("the index factor %v is not a number above zero", f)
		}
	}
	indexed := &Data{d.Periods, slices.Clone(d.Weights), slices.Clone(d.Claims)}
	for i, c := range d.Claims {
		indexed.Claims[i].Amount *= factors[c.Period]
	}
	if weightsAreMoney {
		for at := range d.Weights {
			indexed.Weights[at] *= factors[at%d.Periods]
		}
	}
	return indexed, nil
}
