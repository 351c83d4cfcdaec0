package steering

import (
	"slices"
	"strconv"

	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/schemas"
)

// FreeMonths is the attribute that holds those given in a policy's first year. They are not in its premium.
const FreeMonths = "free_months"

// Discounts are those given, against their budgets.
type Discounts struct {
	Total DiscountUse   `json:"total"`
	Rows  []DiscountUse `json:"rows"`
}

// DiscountUse is that of one level. Rates are shares of the list premium.
type DiscountUse struct {
	Key         map[string]string `json:"key,omitempty"`
	ListPremium schemas.Cents     `json:"list_premium"`
	Discount    schemas.Cents     `json:"discount" doc:"List premium less premium: it comes back every year."`
	Rate        *float64          `json:"discount_rate"`
	Budget      schemas.Cents     `json:"budget"`
	Use         *float64          `json:"use" doc:"Discount over budget."`
	Excess      schemas.Cents     `json:"excess" doc:"Discount less budget; zero where no budget applies."`
	FreeMonths  schemas.Cents     `json:"free_months_cost" doc:"The premium given up, once, on new business."`
	FreeRate    *float64          `json:"free_months_rate"`
	FreeUse     *float64          `json:"free_months_use" doc:"Over its own budget."`

	// budgeted is the discount given where some budget applies.
	budgeted schemas.Cents
}

// DiscountStudy takes each policy once.
type DiscountStudy struct {
	// Budgets are shares of the list premium; the last that matches applies.
	Budgets    []RateChange
	FreeBudget float64

	rows rows[DiscountUse]
}

// NewDiscounts cuts its rows by a grouping.
func NewDiscounts(g Grouping, budgets []RateChange, freeBudget float64) *DiscountStudy {
	return &DiscountStudy{budgets, freeBudget, rows[DiscountUse]{Grouping: g}}
}

// Add takes a policy's units on one day.
func (s *DiscountStudy) Add(p *cube.Policy) error {
	for n := range p.Units {
		u, months := &p.Units[n], 0.0
		if text := u.Attributes.Get(FreeMonths); text != "" && u.Term.From.YearsSince(u.Inception) == 0 {
			var err error
			if months, err = strconv.ParseFloat(text, 64); err != nil || !(months >= 0 && months <= 12) {
				return Refuse("policy %q has %s %q, which is no number from 0 to 12", p.ID, FreeMonths, text)
			}
		}
		s.rows.each(p.ID, &u.Profile, u.Prices, func(row *DiscountUse, i int) {
			price := &u.Prices[i]
			row.ListPremium += price.ListPremium
			row.Discount += price.ListPremium - price.Premium
			row.FreeMonths += cents(float64(price.Premium) * months / 12)
			for _, budget := range slices.Backward(s.Budgets) {
				if matches(budget.Where, p.ID, &u.Profile, price.Cover) {
					row.Budget, row.budgeted = row.Budget+cents(budget.Rate*float64(price.ListPremium)), row.budgeted+price.ListPremium-price.Premium
					break
				}
			}
		})
	}
	return nil
}

// Discounts ends the work.
func (s *DiscountStudy) Discounts() (*Discounts, error) {
	settled := func(key map[string]string, u *DiscountUse) DiscountUse {
		u.Key, u.Rate, u.Use, u.Excess = key, quotient(u.Discount, u.ListPremium), quotient(u.budgeted, u.Budget), u.budgeted-u.Budget
		u.FreeRate, u.FreeUse = quotient(u.FreeMonths, u.ListPremium), quotient(float64(u.FreeMonths), s.FreeBudget*float64(u.ListPremium))
		return *u
	}
	found := &Discounts{settled(nil, &s.rows.total), []DiscountUse{}}
	return found, s.rows.sorted(func(key map[string]string, row *DiscountUse) { found.Rows = append(found.Rows, settled(key, row)) })
}
