package offline

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// cover is one to price, with the columns of its premiums if it has any.
type cover struct {
	name          string
	premium, list *column
	// whole says that premium is that of the whole row, and not what shows that the cover is held.
	whole bool
}

func (j *job) premiumColumns(c *cover, suffix string) error {
	var premiumErr, listErr error
	c.premium, premiumErr = j.column(tariff.Need{Name: "premium" + suffix, Numeric: true})
	c.list, listErr = j.column(tariff.Need{Name: "list_premium" + suffix, Numeric: true})
	return errors.Join(premiumErr, listErr)
}

func (j *job) bindPremiums(p *pricer) error {
	p.covers = make([]cover, len(j.covers))
	for i, name := range j.covers {
		p.covers[i].name = name
		if err := j.premiumColumns(&p.covers[i], "_"+name); err != nil {
			return err
		}
	}
	j.warnOfCoversLeftOut()
	unmodelled := slices.ContainsFunc(j.covers, func(name string) bool { return !j.tariff.Modelled(name) })
	byCover := slices.ContainsFunc(p.covers, func(c cover) bool { return c.premium != nil || c.list != nil })
	// The additive form loads every modelled cover's premium at the same rate, so the
	// first can carry it all. An unmodelled cover's price is its own premium.
	if !byCover && (j.tariff.Additive && !unmodelled || unmodelled && len(j.covers) == 1) {
		first := &p.covers[0]
		first.whole = true
		if err := j.premiumColumns(first, ""); err != nil || first.premium != nil || unmodelled && first.list != nil {
			return err
		}
		return j.lacksPremium(first.name, `"premium", or `)
	}
	for _, c := range p.covers {
		if modelled := j.tariff.Modelled(c.name); c.premium == nil && (modelled && j.tariff.Additive || !modelled && c.list == nil) {
			return j.lacksPremium(c.name, "")
		}
	}
	return nil
}

func (j *job) lacksPremium(cover, alternative string) error {
	why := "the tariff is additive, so its prices depend on the premium"
	if !j.tariff.Modelled(cover) {
		why = "the cover " + cover + " is unmodelled, so its price is its list premium"
	}
	return fmt.Errorf("%s: add a column %s%q, or choose other covers with --cover", why, alternative, "premium_"+cover)
}

func (j *job) warnOfCoversLeftOut() {
	for _, name := range j.tariff.Covers() {
		if at, _ := find(j.header, "premium_"+name); at >= 0 && len(j.options.Covers) == 0 && !j.tariff.Modelled(name) {
			j.warn("the cover %s is unmodelled, so the prices leave it out; --cover chooses the covers", name)
		}
	}
}

// read is the cover as a row holds it, if it does.
func (c *cover) read(cells []string) (held schemas.Cover, isHeld bool, err error) {
	held.Name = c.name
	first := cmp.Or(c.premium, c.list)
	if first == nil {
		return held, true, nil
	}
	if c.whole && first.cell(cells) == "" {
		return held, false, fmt.Errorf("column %s is empty", tables.Quote(first.title))
	}
	if held.Premium, err = first.amount(cells); err != nil || held.Premium == 0 && !c.whole {
		return held, false, err
	}
	if held.ListPremium = held.Premium; c.list.cell(cells) != "" {
		held.ListPremium, err = c.list.amount(cells)
	}
	return held, true, err
}
