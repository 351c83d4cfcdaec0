package cli

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/credibility"
	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/internal/tables"
)

// Credibility rates the policies of two tables on their own claims.
type Credibility struct {
	Weights     string `required:"" placeholder:"FILE" help:"A table with the columns policy, period and weight: the a priori expected loss, never the premium charged."`
	Claims      string `required:"" placeholder:"FILE" help:"A table with the columns policy, period and amount, a row for each claim."`
	Cap         string `placeholder:"RULE" help:"An amount, none (the default), quantile:P, credibility:FLOOR, error or gerstengarbe."`
	SizeClasses *int   `placeholder:"N" help:"Give each of N classes of weight its own cap of least error."`

	Inflation       float64  `xor:"index" placeholder:"RATE" help:"Index to the last period at this rate, such as 0.02 a year. Periods must be numbers."`
	Index           []string `xor:"index" placeholder:"PERIOD:LEVEL" help:"Index to the last period by a price index, with a level for each period."`
	IndexClaimsOnly bool     `help:"Leave the weights unindexed, as when they are vehicle-years."`

	TargetLossRatio *float64 `placeholder:"RATIO" help:"Add the premium that meets this loss ratio, such as 0.7."`
	Next            string   `placeholder:"PERIOD" help:"The period to price: its weights give the premiums, and it is no part of the history (default: the last period's weights again)."`

	Decimal  string `enum:",point,comma" default:"" placeholder:"point|comma" help:"The files' decimal mark, where they do not settle it."`
	Dates    string `enum:",day-first,month-first" default:"" placeholder:"STYLE" help:"day-first or month-first, where periods are dates that do not settle it."`
	Encoding string `placeholder:"NAME" help:"The text encoding, such as windows-1250, where it is not detected."`
	Output
}

type ratedFile struct {
	Cap       *float64              `json:"cap"`
	Structure credibility.Structure `json:"structure"`
	Classes   []ratedClass          `json:"classes,omitempty"`
	IndexedTo string                `json:"indexed_to,omitempty"`
	Warnings  []string              `json:"warnings"`
	Policies  []ratedFilePolicy     `json:"policies"`
}

type ratedClass struct {
	Class int `json:"class"`
	credibility.SizeClass
	Structure credibility.Structure `json:"structure"`
}

type ratedFilePolicy struct {
	Policy string `json:"policy"`
	Class  int    `json:"class,omitempty"`
	credibility.History
	credibility.Rating
	NextWeight *float64 `json:"next_weight,omitempty"`
	Premium    *float64 `json:"premium,omitempty"`
}

// Run prints the structure and each policy's rating.
func (c *Credibility) Run() error {
	rule, err := c.checkFlags()
	if err != nil {
		return err
	}
	book, err := c.readBook()
	if err != nil {
		return err
	}
	result := ratedFile{Warnings: book.warnings}
	if result.IndexedTo, err = c.index(book); err != nil {
		return err
	}
	next, err := c.takeNextWeights(book)
	if err != nil {
		return err
	}
	if err := c.rate(book, rule, &result); err != nil {
		return err
	}
	if c.TargetLossRatio != nil {
		for i := range result.Policies {
			p := &result.Policies[i]
			p.NextWeight, p.Premium = &next[i], new(p.Rating.Premium(next[i], *c.TargetLossRatio))
		}
	}
	for _, warning := range result.Warnings {
		warn("warning: %s", warning)
	}
	body, err := json.Marshal(result)
	if err != nil {
		return fmt.Errorf("some amount is too large: %w", err)
	}
	return c.print(body, view{render.CredibilityGrid, (*render.Page).CredibilityFile})
}

func (c *Credibility) checkFlags() (credibility.CapRule, error) {
	text := cmp.Or(c.Cap, "none")
	if c.SizeClasses != nil {
		text = cmp.Or(c.Cap, "error")
	}
	rule, err := credibility.ParseCapRule(text)
	switch {
	case err != nil:
		err = program.Usage("%v", err)
	case c.SizeClasses != nil && (*c.SizeClasses < 1 || *c.SizeClasses > credibility.MaxSizeClasses):
		err = program.Usage("--size-classes must be from 1 to %d", credibility.MaxSizeClasses)
	case c.SizeClasses != nil && rule.Method != "error":
		err = program.Usage("--size-classes chooses caps by least error, so it cannot go with --cap %s", c.Cap)
	case c.TargetLossRatio != nil && !(*c.TargetLossRatio > 0 && *c.TargetLossRatio <= 2):
		err = program.Usage("--target-loss-ratio is a ratio above 0 and at most 2, such as 0.7 for 70%%")
	case !(math.Abs(c.Inflation) < 1):
		err = program.Usage("--inflation is a rate between -1 and 1, such as 0.02 for 2%%")
	case c.IndexClaimsOnly && c.Inflation == 0 && len(c.Index) == 0:
		err = program.Usage("--index-claims-only needs --inflation or --index")
	case c.Weights == tables.StandardInput && c.Claims == tables.StandardInput:
		err = program.Usage("only one of --weights and --claims can be standard input")
	}
	return rule, err
}

// takeNextWeights gives the weights to price, and takes a period named by --next out of the history.
func (c *Credibility) takeNextWeights(book *fileBook) ([]float64, error) {
	d, period := book.data, len(book.periods)-1
	if c.Next != "" {
		if period = slices.Index(book.periods, c.Next); period < 0 {
			return nil, program.Usage("--next: %s has no period %s", c.Weights, tables.Quote(c.Next))
		}
		d.Claims = slices.DeleteFunc(d.Claims, func(claim credibility.Claim) bool { return claim.Period >= period })
	}
	next := make([]float64, d.Policies())
	for i := range next {
		row := d.Weights[i*d.Periods : (i+1)*d.Periods]
		if next[i] = row[period]; c.Next != "" {
			clear(row[period:])
		}
	}
	return next, nil
}

func (c *Credibility) rate(book *fileBook, rule credibility.CapRule, result *ratedFile) error {
	limit, err := credibility.ChooseCap(book.data, rule)
	if err != nil {
		return err
	} else if limit > 0 {
		result.Cap = &limit
	}
	var warnings []string
	if result.Structure, warnings, err = credibility.Estimate(book.data, limit); err != nil {
		return err
	}
	classes, structures := []credibility.SizeClass{{Cap: limit}}, []credibility.Structure{result.Structure}
	if c.SizeClasses == nil {
		result.Warnings = append(result.Warnings, warnings...)
	} else {
		if classes, err = credibility.SizeClasses(book.data, *c.SizeClasses); err != nil {
			return err
		}
		structures = make([]credibility.Structure, len(classes))
		for i, class := range classes {
			if structures[i], warnings, err = credibility.Estimate(book.data, class.Cap); err != nil {
				return err
			}
			result.Classes = append(result.Classes, ratedClass{i + 1, class, structures[i]})
			for _, warning := range warnings {
				result.Warnings = append(result.Warnings, fmt.Sprintf("class %d: %s", i+1, warning))
			}
		}
	}
	for i, h := range book.data.Histories(func(w float64) float64 { return classes[credibility.ClassOf(classes, w)].Cap }) {
		class := credibility.ClassOf(classes, h.Weight)
		p := ratedFilePolicy{Policy: book.policies[i], History: h, Rating: structures[class].Rate(h.Weight, h.CappedCost)}
		if c.SizeClasses != nil {
			p.Class = class + 1
		}
		result.Policies = append(result.Policies, p)
	}
	return nil
}
