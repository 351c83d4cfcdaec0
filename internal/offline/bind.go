package offline

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/internal/tariff"
)

// expectedColumns tell the header from a title above it.
func (j *job) expectedColumns() []string {
	names := []string{"effective", "expiry", "premium"}
	for _, need := range j.needs {
		if names = append(names, need.Name); need.From != nil {
			names = append(names, need.From.Name)
		}
	}
	for _, cover := range j.covers {
		names = append(names, "premium_"+cover, "list_premium_"+cover)
	}
	return names
}

// find is the place of a column, or -1. It is an error for several to match.
func find(header tables.Header, name string) (int, error) {
	for _, title := range header {
		if _, err := (tables.Header{title}).Index(name); err == nil {
			return header.Index(name)
		}
	}
	return -1, nil
}

// column binds the column that a need names. It is nil if the table has none.
func (j *job) column(need tariff.Need) (*column, error) {
	at, err := find(j.header, need.Name)
	if at < 0 || err != nil {
		return nil, err
	}
	c := &column{Need: need, at: at, title: j.header[at], notation: tables.Notation{Decimal: j.options.Decimal, Dates: j.options.Dates}}
	j.columns = append(j.columns, c)
	return c, nil
}

func (j *job) bind() (*pricer, error) {
	p := &pricer{tariff: j.tariff, on: j.options.On}
	if err := errors.Join(j.bindNeeds(p), j.bindTerm(p), j.bindPremiums(p)); err != nil {
		return nil, err
	}
	return p, nil
}

func (j *job) bindNeeds(p *pricer) error {
	var lacking []string
	for _, need := range j.needs {
		found, err := j.bindNeed(p, need)
		if err != nil {
			return err
		} else if found {
			continue
		}
		name := tables.Quote(need.Name)
		if need.From != nil && need.From.Name != need.Name {
			name = tables.Quote(need.From.Name) + " or " + name
		} else if need.History {
			name += " (a table has no claims to compute it from)"
		}
		if need.Optional {
			j.warn("there is no column %s, so every row takes the factor for a missing value", name)
		} else {
			lacking = append(lacking, name)
		}
	}
	if len(lacking) > 0 {
		return fmt.Errorf("the tariff needs a column %s; the columns are %s", strings.Join(lacking, ", and a column "), j.header)
	}
	slices.SortFunc(p.attributes, func(a, b attribute) int { return cmp.Compare(a.Name, b.Name) })
	return nil
}

func (j *job) bindNeed(p *pricer, need tariff.Need) (found bool, err error) {
	// Where a variable is named after its own attribute, the column is the attribute.
	if need.From == nil || need.From.Name != need.Name {
		c, err := j.column(need)
		if err != nil {
			return false, err
		}
		// With no column, a history variable is missing rather than claim-free.
		if c != nil || need.From == nil {
			p.givens = append(p.givens, given{need.Name, c})
			return c != nil, nil
		}
	}
	c, err := j.column(*need.From)
	if c != nil {
		p.attributes = append(p.attributes, attribute{c, need.Name})
	}
	return c != nil, err
}

func (j *job) bindTerm(p *pricer) (err error) {
	if p.effective, err = j.column(tariff.Need{Name: "effective", Date: true}); p.effective != nil {
		p.expiry, err = j.column(tariff.Need{Name: "expiry", Date: true})
	} else if at, _ := find(j.header, "expiry"); at >= 0 && err == nil {
		j.warn("the column %s is not used, as there is no column \"effective\"", tables.Quote(j.header[at]))
	}
	return err
}
