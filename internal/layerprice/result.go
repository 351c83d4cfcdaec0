package layerprice

// Result is all that a study found, in euros of the year to price.
type Result struct {
	Year            int             `json:"year,omitempty"`
	Premium         float64         `json:"premium_base,omitempty"`
	Covers          []*CoverPrice   `json:"treaties"`
	Development     *Development    `json:"development,omitempty"`
	SocialInflation map[int]float64 `json:"social_inflation,omitempty"`
	Model           *Model          `json:"model,omitempty"`
	SimulatedYears  int             `json:"simulated_years,omitempty"`
	Gross           *Outcome        `json:"gross,omitempty"`
	// Variants are the stresses, and each excluded year put back.
	Variants []Variant `json:"variants"`
	Loading  *Loading  `json:"loading,omitempty"`
	Warnings []string  `json:"warnings"`
}

// Cost is that of a layer, or of a treaty.
type Cost struct {
	// Pure is the expected recoveries, discounted, and Commercial what is expected to be paid for them.
	Pure       float64  `json:"pure"`
	Commercial float64  `json:"commercial"`
	Net        float64  `json:"net_cost"`
	Rate       *float64 `json:"rate"`
}

// LayerPrice has a cost by each method that the study allows.
type LayerPrice struct {
	Layer       string     `json:"layer"`
	BurningCost *float64   `json:"burning_cost"`
	Years       []BurnYear `json:"by_year,omitempty"`
	Simulated   *float64   `json:"simulated"`
	Error       *float64   `json:"standard_error"`
	// ClosedForm is the model's mean before any clause or annual term.
	ClosedForm *float64 `json:"closed_form"`
	Exposure   *float64 `json:"exposure"`
	Basis      string   `json:"basis"`
	// Quoted says that the commercial premium is the treaty's own. Upfront is without the reinstatements to expect.
	Quoted  bool    `json:"quoted"`
	Upfront float64 `json:"upfront"`
	Cost
	RateOnLine *float64 `json:"rate_on_line"`
	Payback    *float64 `json:"payback_years"`
}

// CoverPrice is a treaty's.
type CoverPrice struct {
	Treaty string       `json:"treaty"`
	Layers []LayerPrice `json:"layers"`
	Cost
	// Change is that of the commercial premium from the first treaty's.
	Change   *float64 `json:"change"`
	Captured *float64 `json:"revaluation_captured"`
	Ceded    *Outcome `json:"ceded,omitempty"`
	Retained *Outcome `json:"retained,omitempty"`
	// Relief is of the capital, a quantile less the mean. Value is what that saves in a year, less the net cost.
	Relief *float64 `json:"capital_relief"`
	Value  *float64 `json:"value"`
}

// Variant is one treaty's pure premium under another assumption.
type Variant struct {
	Name        string   `json:"name"`
	Treaty      string   `json:"treaty"`
	Pure        float64  `json:"pure"`
	Change      *float64 `json:"change"`
	BurningCost float64  `json:"burning_cost"`
	Retained    *float64 `json:"retained_mean"`
}
