package treaty

import (
	"cmp"
	"maps"
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
)

// Split is a cost, and who bears it. Ceded plus retained is gross.
type Split struct {
	Gross    cents `json:"gross"`
	Ceded    cents `json:"ceded"`
	Retained cents `json:"retained" doc:"Net of reinsurance."`
}

// Add takes in one more cost.
func (s *Split) Add(gross, ceded cents) {
	s.Gross, s.Ceded, s.Retained = s.Gross+gross, s.Ceded+ceded, s.Retained+gross-ceded
}

// Account is what a treaty makes of some losses.
type Account struct {
	Treaty string `json:"treaty"`
	Split
	Years    []YearAccount  `json:"by_year"`
	Layers   []LayerAccount `json:"by_layer" doc:"Each layer in each year."`
	Claims   []ClaimAccount `json:"by_claim"`
	Warnings []string       `json:"warnings"`
}

// YearAccount is one treaty year.
type YearAccount struct {
	Year int `json:"year"`
	Split
	Base    cents `json:"premium_base"`
	Premium cents `json:"reinsurance_premium" doc:"With reinstatements."`
}

// LayerAccount is one layer in one year.
type LayerAccount struct {
	Year     int    `json:"year"`
	Layer    string `json:"layer"`
	Priority cents  `json:"priority"`
	Limit    *cents `json:"limit" doc:"Null for none."`
	Claims   int    `json:"claims"`
	Ceded    cents  `json:"ceded"`
	Cover    *cents `json:"cover" doc:"The most that the year can cede; null for no limit."`
	Left     *cents `json:"left"`
	Low      bool   `json:"low" doc:"Whether so little is left that an alert is raised."`

	Premium       cents            `json:"premium"`
	Adjustment    cents            `json:"adjustment" doc:"The premium less the deposit."`
	Reinstatement cents            `json:"reinstatement_premium"`
	Shares        map[string]cents `json:"premium_by_entity,omitempty"`
}

// ClaimAccount is one claim.
type ClaimAccount struct {
	Year     int          `json:"year"`
	PolicyID string       `json:"policy_id,omitempty"`
	ID       string       `json:"claim_id"`
	Occurred schemas.Date `json:"occurred,omitempty"`
	Split
	ByLayer    []cents `json:"ceded_by_layer"`
	Reportable bool    `json:"reportable" doc:"It is open, and has reached the reporting threshold."`
	// Loss is its place among those that were given.
	Loss int `json:"-"`
}

// Bases are the premiums that a treaty protects, by year and entity.
type Bases map[int]map[string]cents

// InOrder gives the places of the losses of each year: by day and name if all have a day, and else as they come.
func InOrder(losses []Loss) map[int][]int {
	years := map[int][]int{}
	for i := range losses {
		years[losses[i].Year] = append(years[losses[i].Year], i)
	}
	for _, places := range years {
		if !slices.ContainsFunc(places, func(i int) bool { return losses[i].Occurred == 0 && !losses[i].Bulk }) {
			slices.SortStableFunc(places, func(i, j int) int {
				a, b := &losses[i], &losses[j]
				return cmp.Or(cmp.Compare(a.Occurred, b.Occurred), cmp.Compare(a.ID, b.ID), cmp.Compare(a.PolicyID, b.PolicyID))
			})
		}
	}
	return years
}

// Apply depends only on the set of losses, if they have dates. A year that has a premium and no loss is there too.
func (t *Treaty) Apply(losses []Loss, bases Bases) (*Account, error) {
	a := &Account{Treaty: t.Name, Years: []YearAccount{}, Layers: []LayerAccount{}, Claims: []ClaimAccount{}, Warnings: []string{}}
	byYear, c := InOrder(losses), t.NewCeder()
	years := slices.Concat(slices.Collect(maps.Keys(byYear)), slices.Collect(maps.Keys(bases)), slices.Collect(maps.Keys(t.Premiums)))
	slices.Sort(years)
	for _, year := range slices.Compact(years) {
		var base cents
		for _, own := range bases[year] {
			base += own
		}
		terms, err := t.TermsOf(year, base)
		items := make([]Item, len(byYear[year]))
		for i := 0; err == nil && i < len(items); i++ {
			items[i], err = t.Item(&losses[byYear[year][i]])
		}
		if err = cmp.Or(err, c.Year(terms, items)); err != nil {
			return nil, err
		}
		total := YearAccount{Year: year, Base: terms.Premium}
		for i, at := range byYear[year] {
			claim := c.claimAccount(i, &losses[at])
			if claim.Loss = at; !losses[at].Bulk {
				a.Claims = append(a.Claims, claim)
			}
			total.Add(claim.Gross, claim.Ceded)
		}
		for at := range t.Layers {
			layer := c.layerAccount(at, terms, bases[year])
			a.Layers, total.Premium = append(a.Layers, layer), total.Premium+layer.Premium+layer.Reinstatement
		}
		a.Years = append(a.Years, total)
		a.Add(total.Gross, total.Ceded)
	}
	return a, nil
}

func (c *Ceder) claimAccount(i int, l *Loss) ClaimAccount {
	now := l.Now()
	claim := ClaimAccount{Year: l.Year, PolicyID: l.PolicyID, ID: l.ID, Occurred: l.Occurred, Reportable: !now.Closed && now.Incurred >= max(c.ReportingThreshold, 1)}
	claim.Add(now.Incurred, 0)
	for _, ceded := range c.Ceded {
		claim.ByLayer = append(claim.ByLayer, ceded[i])
		claim.Add(0, ceded[i])
	}
	return claim
}

func (c *Ceder) layerAccount(at int, terms Terms, bases map[string]cents) LayerAccount {
	l, use := &c.Layers[at], c.Uses[at]
	a := LayerAccount{Year: terms.Year, Layer: l.Name, Priority: use.Priority, Ceded: use.Ceded, Premium: l.Premium.Due(terms.Premium, use.Ceded)}
	if a.Reinstatement = scaled(a.Premium, use.Reinstated); l.Premium.Deposit > 0 {
		a.Adjustment = a.Premium - l.Premium.Deposit
	}
	if use.Limit != Unlimited {
		a.Limit = &use.Limit
	}
	if use.Cover != Unlimited {
		a.Cover, a.Left, a.Low = &use.Cover, new(use.Cover-use.Ceded), use.Ceded > 0 && use.Cover-use.Ceded <= scaled(use.Cover, c.LowShare)
	}
	for _, ceded := range c.Ceded[at] {
		a.Claims += int(min(ceded, 1))
	}
	if len(bases) > 1 {
		a.Shares = ShareByName(a.Premium+a.Reinstatement, bases)
	}
	return a
}

// ShareByName is [ShareOut] among entities.
func ShareByName(amount schemas.Cents, weights map[string]schemas.Cents) map[string]schemas.Cents {
	names, shares := slices.Sorted(maps.Keys(weights)), map[string]cents{}
	list := make([]cents, len(names))
	for i, name := range names {
		list[i] = max(weights[name], 0)
	}
	ShareOut(amount, list, func(i int, share cents) { shares[names[i]] = share })
	return shares
}
