package starter

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/mapping"
	"github.com/vigie-pricing/vigie/schemas"
)

// Tariff is a first one for a product: each cover at the book's own averages.
type Tariff struct{ Product, Text string }

// averages gather a rough exposure, which overlooks amendments and cancellations, and each claim's last cost.
type averages struct {
	policies map[string]*policy
	claims   map[[3]string]*schemas.Event
	products map[string]*product
}

type policy struct {
	product *product
	covers  []string
}

type product struct {
	from   schemas.Date
	covers map[string]*cover
}

type cover struct{ years, claims, euros float64 }

func (a *averages) Event(e *schemas.Event, _ int) error {
	if e.Kind == schemas.KindClaim {
		a.addClaim(e)
		return nil
	} else if e.Type == schemas.TypeIssue {
		if a.products[e.Product] == nil {
			a.products[e.Product] = &product{e.Effective, map[string]*cover{}}
		}
		a.policies[strings.Clone(e.PolicyID)] = &policy{product: a.products[e.Product]}
	}
	p := a.policies[e.PolicyID]
	if p == nil || e.Kind != schemas.KindContract || e.Type == schemas.TypeVoid {
		return nil
	}
	p.product.from = min(p.product.from, e.Effective)
	for _, c := range e.Covers {
		if p.covers = slices.DeleteFunc(p.covers, func(name string) bool { return name == c.Name }); !c.Removed {
			p.covers, p.product.covers[c.Name] = append(p.covers, c.Name), cmp.Or(p.product.covers[c.Name], new(cover))
		}
	}
	for _, name := range p.covers {
		p.product.covers[name].years += min(max(float64(e.Expiry-e.Effective), 0)/365.25, 1)
	}
	return nil
}

func (a *averages) addClaim(e *schemas.Event) {
	key := [3]string{e.PolicyID, e.ClaimID, e.Cover}
	before := cmp.Or(a.claims[key], new(schemas.Event))
	now := &schemas.Event{Valued: max(e.Valued, before.Valued), Paid: e.Paid - e.Recovered, Reserve: e.Reserve}
	if e.Type == schemas.TypeMovement {
		if now.Paid += before.Paid; !e.SetsReserve {
			now.Reserve += before.Reserve
		}
	} else if e.Valued < before.Valued {
		return
	}
	a.claims[key] = now
}

func (*averages) Reject(schemas.Reject, int) error { return nil }
func (*averages) Warn(string)                      {}
func (*averages) Progress(_, _ int64)              {}

// HasPrices reports whether the premiums come with technical prices, which a tariff would replace.
func HasPrices(drafts []*Draft) bool {
	return slices.ContainsFunc(drafts, func(d *Draft) bool { return d.hasPrices })
}

// Tariffs reads the tables through their drafts. A draft that cannot be read yet gives a tariff with its covers and no averages.
func Tariffs(ctx context.Context, drafts []*Draft, o Options) (tariffs []Tariff, err error) {
	a := &averages{map[string]*policy{}, map[[3]string]*schemas.Event{}, map[string]*product{}}
	for _, d := range drafts {
		m, err := mapping.Parse([]byte(d.Text))
		if err == nil {
			_, err = m.ReadFiles(ctx, d.Files, a, mapping.Options{})
		}
		if err != nil && len(d.Questions) == 0 {
			d.Questions = append(d.Questions, err.Error())
		}
		for i := 0; i < len(d.covers) && err != nil; i++ {
			for _, name := range d.products(o) {
				a.products[name] = cmp.Or(a.products[name], &product{schemas.NewDate(2000, 1, 1), map[string]*cover{}})
				a.products[name].covers[d.covers[i]] = new(cover)
			}
		}
	}
	for key, claim := range a.claims {
		if p := a.policies[key[0]]; p != nil && p.product.covers[key[2]] != nil && claim.Incurred() > 0 {
			c := p.product.covers[key[2]]
			c.claims, c.euros = c.claims+1, c.euros+claim.Incurred().Euros()
		}
	}
	for _, name := range slices.Sorted(maps.Keys(a.products)) {
		if p := a.products[name]; len(p.covers) > 0 {
			tariffs = append(tariffs, Tariff{name, p.text(name)})
		}
	}
	return tariffs, ctx.Err()
}

func (d *Draft) products(o Options) []string {
	if d.product == nil {
		return []string{o.Product}
	}
	return d.product.values()
}

func (p *product) text(name string) string {
	var t strings.Builder
	year, _, _ := p.from.Civil()
	fmt.Fprintf(&t, `# A starter tariff, drafted by vigie init: do not sell on it. Every policy has the book's rough averages.
# Add factors by hand (docs/tariffs.md), or have them fitted (docs/calibration.md).
product: %s
valid_from: %d-01-01

# These are placeholders: put in your own.
loadings:
  claims_handling: 0.05   # of the expected loss
  commission: 0.12        # of the price
  expenses: 0.12

covers:
`, scalar(name), year)
	for _, name := range slices.Sorted(maps.Keys(p.covers)) {
		if c := p.covers[name]; c.claims == 0 || c.years == 0 {
			fmt.Fprintf(&t, "  %s: {loss_ratio: 0.65}   # a placeholder, for want of claims; the technical price is then the list premium\n", scalar(name))
		} else {
			fmt.Fprintf(&t, "  %s:   # claims: %.0f; years of exposure: about %.0f\n    components:\n      all:\n        frequency: {base: %.6f}\n        severity: {base: %.2f}\n",
				scalar(name), c.claims, c.years, max(c.claims/c.years, 1e-6), c.euros/c.claims)
		}
	}
	return t.String()
}
