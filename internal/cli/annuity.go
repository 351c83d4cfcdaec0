package cli

import (
	"context"
	"fmt"
	"math"

	"github.com/vigie-pricing/vigie/internal/annuity"
	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/schemas"
)

// Annuity values one annuity.
type Annuity struct {
	Table       string          `placeholder:"FILE" help:"A mortality table, with the columns x and lx. With none the annuity is certain, for --years."`
	Age         *int            `placeholder:"YEARS" help:"The victim's age."`
	Amount      float64         `required:"" placeholder:"EUROS" help:"The yearly amount."`
	Rate        *rate           `xor:"rate" required:"" placeholder:"RATE" help:"The discount rate, such as 1.5% or 0.015."`
	TME         *rate           `xor:"rate" required:"" placeholder:"RATE" help:"Or the 24-month mean yield of government bonds, for the highest rate that French accounts allow."`
	Revaluation rate            `placeholder:"RATE" help:"The yearly rise of the instalments."`
	Years       int             `placeholder:"N" help:"The term (default: for life)."`
	PerYear     int             `default:"1" placeholder:"N" help:"The instalments in a year (default: 1)."`
	Timing      string          `default:"arrears" enum:"arrears,advance" placeholder:"arrears|advance" help:"When each is paid (default: arrears)."`
	Index       map[int]float64 `mapsep:"," placeholder:"YEAR=LEVEL,..." help:"Price levels by years from now, from year 0. The revaluation carries on from the last."`
	Revise      map[int]float64 `mapsep:"," placeholder:"YEAR=EUROS,..." help:"New yearly amounts, by years from now."`
	Accident    schemas.Date    `placeholder:"DATE" help:"Its day. Before 2013 the guarantee fund bears the revaluation."`
	Restate     *rate           `placeholder:"RATE" help:"Also value it at this rate."`
	Schedule    bool            `help:"List each year's amount."`
	Written
	Output
}

type annuityResult struct {
	annuity.Worth
	Rate     float64        `json:"rate"`
	Insurer  schemas.Cents  `json:"borne_by_insurer"`
	Restated *schemas.Cents `json:"restated,omitempty"`
	Schedule []annuity.Year `json:"schedule,omitempty"`
}

// Validate catches a percentage that lacks its sign.
func (c *Annuity) Validate() error {
	for flag, given := range map[string]*rate{"rate": c.Rate, "tme": c.TME, "revaluation": &c.Revaluation, "restate": c.Restate} {
		if given != nil && (*given < -0.05 || *given > 0.2) {
			return fmt.Errorf("--%s must be from -5%% to 20%%; write 1.5%% or 0.015", flag)
		}
	}
	switch {
	case (c.Table == "") != (c.Age == nil) || c.Table == "" && c.Years == 0:
		return program.Usage("give --table and --age, or --years alone for an annuity that is certain")
	case !(c.Amount >= 0 && c.Amount <= 1e9) || c.Years < 0 || c.Years > annuity.MostYears || c.PerYear < 1 || c.PerYear > 12:
		return program.Usage("--amount must be from 0 to a billion, --years from 1 to %d, and --per-year from 1 to 12", annuity.MostYears)
	}
	return c.Output.Validate()
}

// Run prints the value.
func (c *Annuity) Run() error {
	inCents := func(euros float64) schemas.Cents { return schemas.Cents(math.Round(100 * euros)) }
	basis, owed := annuity.Basis{Revaluation: float64(c.Revaluation), PerYear: c.PerYear, InAdvance: c.Timing == "advance"}, annuity.Annuity{Amount: inCents(c.Amount), Years: c.Years}
	if c.Rate == nil {
		c.Rate = new(rate(annuity.MostRate(float64(*c.TME))))
	}
	if basis.Rate = float64(*c.Rate); c.Table != "" {
		file, err := tables.Open(c.Table)
		if err != nil {
			return err
		}
		defer file.Close()
		if basis.Table, err = annuity.ReadTable(c.frame(c.Table), file); err != nil {
			return err
		}
		owed.Age = *c.Age
	}
	course := annuity.Course{Index: c.Index, Revisions: map[int]schemas.Cents{}}
	for year, amount := range c.Revise {
		course.Revisions[year] = inCents(amount)
	}
	schedule, worth, err := basis.Follow(owed, course)
	if err != nil {
		return err
	}
	result := annuityResult{Worth: worth, Rate: basis.Rate, Insurer: worth.Value}
	if annuity.FundRevalues(c.Accident) {
		result.Insurer -= worth.Revaluation
	}
	if c.Schedule {
		result.Schedule = schedule
	}
	if c.Restate != nil {
		basis.Rate = float64(*c.Restate)
		if _, worth, err = basis.Follow(owed, course); err != nil {
			return err
		}
		result.Restated = &worth.Value
	}
	return c.printValue(result, view{render.AnnuityGrid, (*render.Page).Annuity})
}

// Annuities is GET /v1/annuities.
type Annuities struct {
	Rate *rate `placeholder:"RATE" help:"Restate each reserve at this rate, such as 1.5%."`
	Remote
}

// Run lists them.
func (c *Annuities) Run(ctx context.Context) error {
	parameters := query()
	if c.Rate != nil {
		parameters.Set("rate", fmt.Sprint(*c.Rate))
	}
	return c.ask(ctx, "/v1/annuities", parameters, view{func(v render.Value) *render.Table { return render.AnnuityListing(v).Grid() }, (*render.Page).Annuities})
}
