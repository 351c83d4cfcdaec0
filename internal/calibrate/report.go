package calibrate

import (
	"math"

	"github.com/vigie-pricing/vigie/internal/fleet"
	"github.com/vigie-pricing/vigie/internal/glm"
	"github.com/vigie-pricing/vigie/internal/tail"
	"github.com/vigie-pricing/vigie/schemas"
)

// Report is all that a fit found. Samples are named learning, held out and later.
type Report struct {
	Product   string       `json:"product"`
	ValidFrom schemas.Date `json:"valid_from"`
	// Refitted says that the tariff was fitted again on every sample, after all but Changes was measured.
	Refitted bool `json:"refitted"`
	Source   struct {
		Periods  int     `json:"periods"`
		Exposure float64 `json:"exposure"`
		ClaimSum
	} `json:"source"`
	OtherCovers ClaimSum       `json:"other_covers"`
	Samples     []SampleSize   `json:"samples"`
	Covers      []*CoverReport `json:"covers"`
	Changes     *PriceChanges  `json:"price_changes,omitempty"`
	Warnings    []string       `json:"warnings"`
}

// ClaimSum is some claims, as booked.
type ClaimSum struct {
	Claims int           `json:"claims"`
	Cost   schemas.Cents `json:"cost"`
}

func (s *ClaimSum) add(cost schemas.Cents) { s.Claims, s.Cost = s.Claims+1, s.Cost+cost }

// SampleSize has its exposure after any cap.
type SampleSize struct {
	Name     string  `json:"name"`
	Periods  int     `json:"periods"`
	Exposure float64 `json:"exposure"`
	Claims   int     `json:"claims"`
}

// CoverReport is one cover's.
type CoverReport struct {
	Name     string  `json:"name"`
	Frozen   bool    `json:"frozen"`
	Exposure float64 `json:"exposure"`
	// The source is the sum of the other lines, to the cent.
	Reconciliation struct {
		Source     ClaimSum `json:"source"`
		Unmatched  ClaimSum `json:"unmatched"`
		NoExposure ClaimSum `json:"no_exposure"`
		LeftOut    ClaimSum `json:"left_out"`
		Nil        ClaimSum `json:"nil"`
		Modelled   ClaimSum `json:"modelled"`
	} `json:"reconciliation"`
	FlatReserves []schemas.Cents `json:"flat_reserves,omitempty"`
	FlatClaims   int             `json:"flat_claims,omitempty"`
	Coefficients Coefficients    `json:"coefficients"`
	Tail         *TailFit        `json:"tail,omitempty"`
	Models       []*ModelReport  `json:"models"`
	Comparisons  []Comparison    `json:"comparisons"`
}

// Coefficients put back what the models do not see.
type Coefficients struct {
	Clean       float64 `json:"clean"`
	Unmatched   float64 `json:"unmatched"`
	Excess      float64 `json:"excess"`
	Peak        float64 `json:"peak"`
	Development float64 `json:"development"`
}

// TailFit is the law of the large claims. Both means are of whole claims.
type TailFit struct {
	Threshold    float64  `json:"threshold"`
	Claims       int      `json:"claims"`
	Law          tail.GPD `json:"gpd"`
	Mean         float64  `json:"mean"`
	ObservedMean float64  `json:"observed_mean"`
}

// ModelReport is that of a frequency, a severity or a propensity.
type ModelReport struct {
	Name       string              `json:"name"`
	Family     glm.Family          `json:"family"`
	Penalty    string              `json:"penalty"`
	Strength   float64             `json:"strength"`
	Tuning     []Trial             `json:"tuning,omitempty"`
	Base       float64             `json:"base"`
	Statistics Statistics          `json:"statistics"`
	Screening  []Screen            `json:"screening,omitempty"`
	Selection  []SelectionStep     `json:"selection,omitempty"`
	Stages     []Stage             `json:"stages"`
	Scores     []Score             `json:"scores"`
	Years      []YearEffect        `json:"years,omitempty"`
	ByYear     map[string][]Bucket `json:"by_year,omitempty"`
	Factors    []FactorReport      `json:"factors,omitempty"`
	Grids      []GridReport        `json:"two_variable_tables,omitempty"`
	Rounds     int                 `json:"rounds,omitempty"`
	Zoning     *ZoningReport       `json:"zoning,omitempty"`
}

// Trial is a strength of penalty, with its mean deviance out of fold.
type Trial struct {
	Strength float64 `json:"strength"`
	Deviance float64 `json:"deviance"`
}

// Statistics are those of the one-variable tables with the year, on the learning sample.
type Statistics struct {
	Rows         int     `json:"rows"`
	WithClaims   int     `json:"rows_with_claims"`
	Parameters   int     `json:"parameters"`
	Deviance     float64 `json:"deviance"`
	NullDeviance float64 `json:"null_deviance"`
	Dispersion   float64 `json:"dispersion"`
	AIC          float64 `json:"aic"`
	AICc         float64 `json:"aicc"`
	BIC          float64 `json:"bic"`
	MostLeverage float64 `json:"most_leverage"`
	MostCook     float64 `json:"most_cook"`
	Influential  int     `json:"influential_rows"`
}

// Screen is a variable on its own. Screens come in the order of mRMR.
type Screen struct {
	Variable   string  `json:"variable"`
	F          float64 `json:"f"`
	Score      float64 `json:"mrmr"`
	Importance float64 `json:"importance"`
	// Closest is the variable that it goes with most.
	Closest  string  `json:"closest,omitempty"`
	CramersV float64 `json:"cramers_v"`
	Kept     bool    `json:"kept"`
}

// SelectionStep has the verdict added, refused or dropped.
type SelectionStep struct {
	Variable string  `json:"variable"`
	Verdict  string  `json:"verdict"`
	AICc     float64 `json:"aicc"`
	P        float64 `json:"p"`
}

// Stage is the mean deviance of each sample once some tables are in.
type Stage struct {
	Name     string             `json:"name"`
	Deviance map[string]float64 `json:"deviance"`
}

// Bucket adds up some rows. Volume is their exposure, or their number of claims.
type Bucket struct {
	Label    string  `json:"label,omitempty"`
	Volume   float64 `json:"volume"`
	Observed float64 `json:"observed"`
	Fitted   float64 `json:"fitted"`
	Current  float64 `json:"current,omitempty"`
	sums     sums
}

func (b *Bucket) add(other *Bucket) {
	b.Volume, b.Observed, b.Fitted, b.Current = b.Volume+other.Volume, b.Observed+other.Observed, b.Fitted+other.Fitted, b.Current+other.Current
	b.sums = b.sums.plus(other.sums)
}

// Residual is observed less fitted, in standard deviations.
func (b *Bucket) Residual() float64 { return b.sums.score / math.Sqrt(b.sums.information) }

// Score is how a model does on one sample. Gains are shares of volume and of the observed, from the highest risks down.
type Score struct {
	Sample string `json:"sample"`
	Bucket
	Deviance float64      `json:"deviance"`
	Gini     float64      `json:"gini"`
	Gains    [][2]float64 `json:"gains"`
	Lift     []Bucket     `json:"lift"`
}

// YearEffect is relative to the first year. The tariff has none.
type YearEffect struct {
	Year       int     `json:"year"`
	Relativity float64 `json:"relativity"`
}

// FactorReport is one variable's table, and how the whole model fits each group of its levels.
type FactorReport struct {
	Variable     string              `json:"variable"`
	Wald         glm.Test            `json:"wald"`
	Slope        *SlopeFit           `json:"slope,omitempty"`
	Levels       []LevelFit          `json:"levels"`
	Spread       float64             `json:"spread"`
	RobustSpread float64             `json:"robust_spread"`
	Groups       []string            `json:"groups"`
	BySample     map[string][]Bucket `json:"by_sample"`
	ByYear       map[string][]Bucket `json:"by_year,omitempty"`
}

// SlopeFit is the coefficient of a number, or of its logarithm.
type SlopeFit struct {
	Form        string  `json:"form"`
	Coefficient float64 `json:"coefficient"`
	Error       float64 `json:"standard_error"`
}

// LevelFit has the standard error of the logarithm of its relativity.
type LevelFit struct {
	Level      string  `json:"level"`
	Relativity float64 `json:"relativity"`
	Error      float64 `json:"standard_error"`
	Volume     float64 `json:"volume"`
	Pinned     bool    `json:"pinned,omitempty"`
	NoClaims   bool    `json:"no_claims,omitempty"`
}

// GridReport is a two-variable table. Gain is the deviance that it promised when it was chosen.
type GridReport struct {
	Variables    [2]string   `json:"variables"`
	Gain         float64     `json:"gain"`
	Levels       [2][]string `json:"levels"`
	Relativities [][]float64 `json:"relativities"`
}

// ZoningReport has no zones if they did no better. Its deviances are out of fold.
type ZoningReport struct {
	Variable    string     `json:"variable"`
	RadiusKm    float64    `json:"radius_km"`
	PriorClaims float64    `json:"prior_claims"`
	PlacedShare float64    `json:"placed_share"`
	Deviance    float64    `json:"deviance"`
	Without     float64    `json:"deviance_without"`
	Zones       []LevelFit `json:"zones,omitempty"`
	Map         []MapPoint `json:"-"`
}

// MapPoint is an area that has exposure.
type MapPoint struct {
	fleet.Point
	Relativity float64
}

// Comparison is a cover's booked cost against its expected loss, as far as that should be known by now.
type Comparison struct {
	Sample string `json:"sample"`
	Bucket
	Gini        float64  `json:"gini"`
	CurrentGini float64  `json:"current_gini,omitempty"`
	DoubleLift  []Bucket `json:"double_lift,omitempty"`
}

// PriceChanges are from the current technical price to the new. Low and High are the quantiles at 4% and 96% of exposure.
type PriceChanges struct {
	Year     int       `json:"year,omitempty"`
	Exposure float64   `json:"exposure"`
	Overall  float64   `json:"overall"`
	Low      float64   `json:"low"`
	Median   float64   `json:"median"`
	High     float64   `json:"high"`
	Shares   []float64 `json:"shares"`
}
