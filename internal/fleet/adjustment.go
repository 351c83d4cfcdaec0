package fleet

import (
	"cmp"
	"errors"
	"maps"
	"math/big"
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
	"github.com/vigie-pricing/vigie/state"
)

// Adjustment settles a fleet's premium for one term.
type Adjustment struct {
	PolicyID string         `json:"policy_id"`
	On       schemas.Date   `json:"on"`
	Term     schemas.Period `json:"term"`
	Mode     string         `json:"mode" enum:"pro_rata,half_difference"`
	Settlement
	Lines    []AdjustmentLine `json:"lines" doc:"By category and cover. They sum to the totals."`
	Vehicles []Headcount      `json:"vehicles" doc:"Those on risk through the term, of every category."`
}

// Settlement is what was asked in advance, and what is still due.
type Settlement struct {
	Deposit    schemas.Cents `json:"deposit" doc:"The term's premium for the vehicles of its first day."`
	Premium    schemas.Cents `json:"premium" doc:"The deposit plus the adjustment."`
	Adjustment schemas.Cents `json:"adjustment" doc:"For the whole term, if no other movement comes. A negative one is a refund."`
	SoFar      schemas.Cents `json:"adjustment_so_far" doc:"The same for the days up to and with on alone."`
}

// AdjustmentLine is one cover of one category.
type AdjustmentLine struct {
	Category     string        `json:"category"`
	Cover        string        `json:"cover"`
	Rate         schemas.Cents `json:"rate" doc:"Annual, for one vehicle, on the first day that has one."`
	Basis        string        `json:"basis" enum:"declared,vehicles" doc:"What the count at the start comes from."`
	AtStart      int64         `json:"vehicles_at_start"`
	AtEnd        int64         `json:"vehicles_at_end" doc:"On the last day in force."`
	VehicleYears float64       `json:"vehicle_years"`
	Settlement
}

// Headcount holds from a day until the next.
type Headcount struct {
	From     schemas.Date `json:"from"`
	Vehicles int64        `json:"vehicles"`
}

// ErrNoFleetTerm means that there is nothing to adjust on that day.
var ErrNoFleetTerm = errors.New("no term as a fleet holds that day")

// Census is how many vehicles of each category are on risk, as the change on each day.
type Census map[string]map[schemas.Date]int64

// TakeCensus counts the vehicles of a picture, declared ones too.
func TakeCensus(picture *state.Picture) Census {
	census := Census{}
	for _, unit := range picture.Units {
		for i := 0; unit.Key != "" && i < len(unit.Spans); i++ {
			census.Add(unit.Spans[i].Attributes.Get("category"), unit.Spans[i].Period, int64(max(unit.Spans[i].Declared, 1)))
		}
	}
	return census
}

// Add puts some vehicles on risk.
func (c Census) Add(category string, days schemas.Period, vehicles int64) {
	if c[category] == nil {
		c[category] = map[schemas.Date]int64{}
	}
	c[category][days.From] += vehicles
	c[category][days.To] -= vehicles
}

// within is a category's vehicle-days in a period; over one day, its count.
func (c Census) within(category string, days schemas.Period) (vehicleDays int64) {
	for day, change := range c[category] {
		vehicleDays += change * int64(schemas.Period{From: max(day, days.From), To: days.To}.Days())
	}
	return vehicleDays
}

func (c Census) on(category string, day schemas.Date) int64 {
	return c.within(category, schemas.Period{From: day, To: day + 1})
}

func (c Census) over(days schemas.Period) (counts []Headcount) {
	changes := map[schemas.Date]int64{days.From: 0}
	for _, own := range c {
		for day, change := range own {
			changes[max(day, days.From)] += change
		}
	}
	var vehicles int64
	for _, day := range slices.Sorted(maps.Keys(changes)) {
		if vehicles += changes[day]; day < days.To && (changes[day] != 0 || day == days.From) {
			counts = append(counts, Headcount{day, vehicles})
		}
	}
	return counts
}

// Adjust takes the runs of the term that holds a day.
func Adjust(policyID string, on schemas.Date, runs []state.FleetTerms, census Census) (*Adjustment, error) {
	if len(runs) == 0 {
		return nil, ErrNoFleetTerm
	}
	t := term{runs: runs, census: census, mode: cmp.Or(runs[len(runs)-1].Adjustment, schemas.ProRata)}
	days := schemas.Period{From: runs[0].From, To: runs[len(runs)-1].To}
	a := &Adjustment{PolicyID: policyID, On: on, Term: days, Mode: t.mode.String(), Lines: []AdjustmentLine{}, Vehicles: census.over(days)}
	// The deposit was for the term as agreed, even if an early renewal cut it short.
	agreed, soFar := schemas.Period{From: days.From, To: min(runs[0].Term.To, schemas.LastDate)}, schemas.Period{From: days.From, To: on + 1}

	var deposits, adjustments, partial runningSum
	for _, rate := range t.firstRates() {
		line := AdjustmentLine{Category: rate.Category, Cover: rate.Name, Rate: rate.Premium}
		line.AtStart, line.Basis = t.atStart(rate.Category)
		due, atEnd, vehicleDays := t.due(rate, line.AtStart, days)
		dueSoFar, _, _ := t.due(rate, line.AtStart, soFar)
		deposit := t.deposit(rate, line.AtStart, agreed)
		line.AtEnd, line.VehicleYears = atEnd, float64(vehicleDays)/float64(runs[0].Term.YearDays())
		line.Deposit, line.Adjustment = deposits.add(deposit), adjustments.add(due.Sub(due, deposit))
		line.Premium, line.SoFar = line.Deposit+line.Adjustment, partial.add(dueSoFar.Sub(dueSoFar, t.deposit(rate, line.AtStart, soFar)))
		a.Lines = append(a.Lines, line)
	}
	a.Settlement = Settlement{deposits.rounded, deposits.rounded + adjustments.rounded, adjustments.rounded, partial.rounded}
	return a, nil
}

type term struct {
	runs   []state.FleetTerms
	census Census
	mode   schemas.Adjustment
}

func (t *term) firstRates() []schemas.Cover {
	rates := map[[2]string]schemas.Cover{}
	for _, run := range slices.Backward(t.runs) {
		for _, rate := range run.Rates {
			rates[[2]string{rate.Category, rate.Name}] = rate
		}
	}
	return slices.SortedFunc(maps.Values(rates), schemas.Cover.Compare)
}

// atStart prefers a count declared for this very term: that is what the deposit was asked on, whatever plates came later.
func (t *term) atStart(category string) (vehicles int64, basis string) {
	for _, d := range t.runs[0].Declared {
		if d.Category == category {
			return int64(d.Vehicles), "declared"
		}
	}
	return t.census.on(category, t.runs[0].From), "vehicles"
}

func rateIn(run *state.FleetTerms, of schemas.Cover) (premium schemas.Cents, held bool) {
	at, held := slices.BinarySearchFunc(run.Rates, of, schemas.Cover.Compare)
	if !held || run.Cancelled {
		return 0, false
	}
	return run.Rates[at].Premium, true
}

// earned is in cents.
func (t *term) earned(rate schemas.Cents, halfVehicleDays int64) *big.Rat {
	earned := big.NewRat(halfVehicleDays, 2*int64(t.runs[0].Term.YearDays()))
	return earned.Mul(earned, big.NewRat(int64(rate), 1))
}

func (t *term) deposit(of schemas.Cover, atStart int64, days schemas.Period) *big.Rat {
	rate, _ := rateIn(&t.runs[0], of)
	return t.earned(rate, 2*atStart*int64(days.Days()))
}

// due is the premium of a line over some days, at the rate of each.
func (t *term) due(of schemas.Cover, atStart int64, days schemas.Period) (due *big.Rat, atEnd, vehicleDays int64) {
	for _, run := range t.runs {
		if run.Period = run.Overlap(days); run.Days() > 0 && !run.Cancelled {
			atEnd = t.census.on(of.Category, run.To-1)
		}
	}
	due = new(big.Rat)
	for i := range t.runs {
		rate, held := rateIn(&t.runs[i], of)
		if run := t.runs[i].Overlap(days); held && run.Days() > 0 {
			within := t.census.within(of.Category, run)
			if vehicleDays += within; t.mode == schemas.HalfDifference {
				due.Add(due, t.earned(rate, (atStart+atEnd)*int64(run.Days())))
			} else {
				due.Add(due, t.earned(rate, 2*within))
			}
		}
	}
	return due, atEnd, vehicleDays
}

// runningSum rounds the total rather than each part, so that the parts sum to it.
type runningSum struct {
	exact   big.Rat
	rounded schemas.Cents
}

func (s *runningSum) add(cents *big.Rat) (part schemas.Cents) {
	whole, _ := new(big.Int).SetString(s.exact.Add(&s.exact, cents).FloatString(0), 10) // rounded half away from zero
	part, s.rounded = schemas.Cents(whole.Int64())-s.rounded, schemas.Cents(whole.Int64())
	return part
}
