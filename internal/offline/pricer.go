package offline

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// given is an attribute or variable that factors read straight from a column, or
// find missing if there is none.
type given struct {
	name   string
	column *column
}

// attribute is a column that the tariff computes a variable from.
type attribute struct {
	*column
	variable string
}

// pricer prices one row after another, reusing its memory.
type pricer struct {
	tariff            *tariff.Tariff
	on                schemas.Date
	effective, expiry *column
	givens            []given
	// attributes are sorted by name.
	attributes []attribute
	covers     []cover

	rater      tariff.Rater
	risk       tariff.Risk
	unreadable []unreadable
	held       []schemas.Cover
	prices     []schemas.Price
}

// unreadable is a variable whose attribute's cell makes no sense.
type unreadable struct{ variable, fault string }

// figures are a row's, summed over its covers.
type figures struct {
	nanoclaims                   int64
	expectedLoss, technicalPrice schemas.Cents
}

func (p *pricer) price(row tables.Row) (total figures, err error) {
	if row.Fault != nil {
		return total, errors.New(asFlags.Replace(row.Fault.Error()))
	}
	if p.risk.Term, err = p.term(row.Cells); err != nil {
		return total, err
	}
	p.held = p.held[:0]
	for i := range p.covers {
		held, isHeld, err := p.covers[i].read(row.Cells)
		if err != nil {
			return total, err
		} else if isHeld {
			p.held = append(p.held, held)
		}
	}
	p.load(row.Cells)
	p.prices = p.rater.AppendPrices(p.prices[:0], p.held)
	for i := range p.prices {
		price := &p.prices[i]
		if price.UnpricedReason != "" {
			return total, fmt.Errorf("%s: %w", price.Cover, p.rater.Unpriced(i, price))
		}
		total.nanoclaims += price.ExpectedNanoclaims
		total.expectedLoss += price.ExpectedLoss
		total.technicalPrice += price.TechnicalPrice
	}
	return total, nil
}

func (p *pricer) term(cells []string) (schemas.Period, error) {
	from, fromErr := p.effective.date(cells)
	to, toErr := p.expiry.date(cells)
	if err := cmp.Or(fromErr, toErr); err != nil {
		return schemas.Period{}, err
	}
	if from = cmp.Or(from, p.on); from == 0 && p.effective != nil {
		return schemas.Period{}, errors.New("the effective date is empty; --on gives one to such rows")
	}
	from = cmp.Or(from, p.tariff.ValidFrom)
	if to == 0 {
		to = from.AddYears(1)
	} else if to <= from {
		return schemas.Period{}, fmt.Errorf("the expiry %s is not after the effective date %s", to, from)
	}
	return schemas.Period{From: from, To: to}, nil
}

// load readies the rater. A cell that cannot be read stops only the covers that need it.
func (p *pricer) load(cells []string) {
	p.risk.Since, p.risk.Attributes, p.unreadable = p.risk.Term.From, p.risk.Attributes[:0], p.unreadable[:0]
	for _, a := range p.attributes {
		text, err := a.text(cells)
		if err != nil {
			p.unreadable = append(p.unreadable, unreadable{a.variable, a.fault(err).Error()})
		} else if last := len(p.risk.Attributes) - 1; last < 0 || p.risk.Attributes[last].Name != a.Name {
			p.risk.Attributes = append(p.risk.Attributes, schemas.Attribute{Name: a.Name, Value: text})
		} else if text != a.cell(cells) {
			// Of two variables on one column, only one may have recognised 5,0 as its 5.
			p.risk.Attributes[last].Value = text
		}
	}
	p.rater.Load(p.tariff, p.risk)
	for _, u := range p.unreadable {
		p.rater.Override(u.variable, "", u.fault)
	}
	for _, g := range p.givens {
		if text, err := g.column.text(cells); err != nil {
			p.rater.Override(g.name, "", asFlags.Replace(err.Error()))
		} else {
			p.rater.Override(g.name, text, "")
		}
	}
}
