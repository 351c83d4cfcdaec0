package fleet

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/vigie-pricing/vigie/internal/top"
	"github.com/vigie-pricing/vigie/schemas"
)

// Check is one thing that can be wrong in a fleet's feed.
type Check string

// The checks.
const (
	LateMovement     Check = "late_movement"
	TwoPolicies      Check = "plate_on_two_policies"
	ExitWithoutEntry Check = "exit_without_entry"
	ExpiredPlate     Check = "expired_provisional_plate"
	OddPlate         Check = "odd_plate"
	ClaimOffRisk     Check = "claim_off_risk"
	NoRate           Check = "no_rate"
	CountGap         Check = "count_far_from_declared"
)

// Checks lists them all.
var Checks = []Check{LateMovement, TwoPolicies, ExitWithoutEntry, ExpiredPlate, OddPlate, ClaimOffRisk, NoRate, CountGap}

// A count is far from that declared when it is off by more than a fifth, and by at least three vehicles.
const gapShare, leastGap = 0.2, 3

// Anomaly is one failure of a check.
type Anomaly struct {
	Check    Check  `json:"check"`
	PolicyID string `json:"policy_id"`
	Product  string `json:"product"`
	Plate    string `json:"plate,omitempty"`
	schemas.Period
	AtStake schemas.Cents `json:"at_stake"`
	Detail  string        `json:"detail"`

	EventID       string `json:"event_id,omitempty"`
	ClaimID       string `json:"claim_id,omitempty"`
	OtherPolicyID string `json:"other_policy_id,omitempty"`
	Category      string `json:"category,omitempty"`
	Declared      *int64 `json:"declared,omitempty"`
	Actual        *int64 `json:"actual,omitempty"`
}

// Stint is an interval of a vehicle or, with no plate and no count, of a policy itself.
type Stint struct {
	PolicyID, Product, Plate, Category string
	schemas.Period
	TermFrom schemas.Date
	YearDays int
	Declared int
	Rated    bool
	// Premium is annual.
	Premium schemas.Cents
}

func (s *Stint) earned(annual float64, days schemas.Period) float64 {
	return annual * float64(days.Days()) / float64(s.YearDays)
}

// Count is the vehicles of one category of one policy on the day of the checks.
type Count struct {
	PolicyID, Category string
	Vehicles           int64
	Premium            schemas.Cents
}

// StrayClaim is one whose plate was not on risk.
type StrayClaim struct {
	PolicyID, Product, Plate, ClaimID, Cover string
	Occurred                                 schemas.Date
	Incurred                                 schemas.Cents
}

// Evidence is what the checks read, over some Days.
type Evidence struct {
	Days schemas.Period
	// Remarks are by policy.
	Remarks map[string][]schemas.Remarks
	// Stints, in order of their first day, are those of the policies and plates that have remarks, of the plates
	// that several policies have had, and of the vehicles with no rate.
	Stints []Stint
	// MeanPremium is that of a rated vehicle for a year, in cents, by policy.
	MeanPremium map[string]float64
	// Counts are of the policies that declare any.
	Counts []Count
	Claims []StrayClaim
}

func cents(amount float64) schemas.Cents { return schemas.Cents(math.Round(amount)) }

// Anomalies visits all that the evidence shows, in no particular order.
func (e *Evidence) Anomalies(visit func(Anomaly)) {
	c := checker{Evidence: e, visit: visit, byHolder: map[[2]string][]*Stint{}, counts: map[string]map[string]Count{}}
	byPlate, unrated := map[string][]*Stint{}, map[[3]string][]*Stint{}
	for i := range e.Stints {
		s := &e.Stints[i]
		if holder := [2]string{s.PolicyID, s.Plate}; s.Declared == 0 {
			c.byHolder[holder] = append(c.byHolder[holder], s)
		}
		if s.Plate != "" {
			byPlate[s.Plate] = append(byPlate[s.Plate], s)
		}
		if key := [3]string{s.PolicyID, s.Plate, s.Category}; !s.Rated && (s.Plate != "" || s.Declared > 0) {
			unrated[key] = append(unrated[key], s)
		}
	}
	for _, count := range e.Counts {
		if c.counts[count.PolicyID] == nil {
			c.counts[count.PolicyID] = map[string]Count{}
		}
		c.counts[count.PolicyID][count.Category] = count
	}
	for policyID, lists := range e.Remarks {
		for _, remarks := range lists {
			if remarks.Plate == "" {
				c.compareCounts(policyID, remarks.List)
			}
			for i := 0; remarks.Plate != "" && i < len(remarks.List); i++ {
				c.remark(policyID, remarks.Plate, &remarks.List[i])
			}
		}
	}
	for _, stints := range byPlate {
		c.overlaps(stints)
	}
	for _, stints := range unrated {
		c.noRate(stints)
	}
	for _, claim := range e.Claims {
		a := Anomaly{Check: ClaimOffRisk, PolicyID: claim.PolicyID, Product: claim.Product, Plate: claim.Plate, ClaimID: claim.ClaimID, AtStake: claim.Incurred}
		if a.Period, a.Detail = (schemas.Period{From: claim.Occurred, To: claim.Occurred + 1}), "the fleet did not have it on risk"; claim.Product == "" {
			a.Detail = "no fleet had it on risk"
		}
		a.Detail = fmt.Sprintf("claim %s on %s: %s", claim.ClaimID, claim.Cover, a.Detail)
		visit(a)
	}
}

type checker struct {
	*Evidence
	visit    func(Anomaly)
	byHolder map[[2]string][]*Stint
	counts   map[string]map[string]Count
}

// last is the latest stint that starts on or before a day, or else the first. It is nil if there is none.
func last(stints []*Stint, day schemas.Date) (found *Stint) {
	for _, s := range stints {
		if found == nil || s.From <= day {
			found = s
		}
	}
	return found
}

// premium is a vehicle's own, or its fleet's mean if it has no rate.
func (c *checker) premium(s *Stint) float64 {
	if s.Rated {
		return float64(s.Premium)
	}
	return c.MeanPremium[s.PolicyID] * float64(max(s.Declared, 1))
}

func (c *checker) remark(policyID, plate string, r *schemas.Remark) {
	a := Anomaly{PolicyID: policyID, Plate: plate, EventID: r.EventID, Period: schemas.Period{From: r.From, To: min(r.To, c.Days.To)}}
	own, stints := last(c.byHolder[[2]string{policyID, ""}], r.From), c.byHolder[[2]string{policyID, plate}]
	if own == nil || a.Overlap(c.Days).Days() == 0 {
		return
	}
	var stake float64
	var onRisk schemas.Period
	for _, s := range stints {
		if days := s.Overlap(a.Period); days.Days() > 0 {
			stake, onRisk = stake+s.earned(c.premium(s), days), schemas.Period{From: cmp.Or(onRisk.From, days.From), To: days.To}
		}
	}
	switch a.Product = own.Product; r.Kind {
	case schemas.LateEntry:
		a.Check, a.Detail = LateMovement, fmt.Sprintf("its entry was recorded %d days later", r.Days())
	case schemas.LateExit:
		if a.Check, a.Detail, stake = LateMovement, fmt.Sprintf("its exit was recorded %d days later", r.Days()), 0; len(stints) > 0 {
			s := last(stints, r.From-1)
			stake = s.earned(c.premium(s), a.Period)
		}
	case schemas.ExitWithoutEntry:
		a.Check, a.Detail = ExitWithoutEntry, "it left the fleet without having entered"
		stake = own.earned(c.MeanPremium[policyID], schemas.Period{From: own.TermFrom, To: min(r.From, own.TermFrom+schemas.Date(own.YearDays))})
	case schemas.ExpiredPlate:
		a.Check, a.Period, a.Detail = ExpiredPlate, onRisk, "it is on risk on a provisional plate that expired on "+r.From.String()
	case schemas.OddPlate:
		a.Check, a.Period, a.Detail = OddPlate, onRisk, "the plate has no known form; if it is foreign, give it a country"
	default:
		return
	}
	if a.AtStake = cents(stake); a.Overlap(c.Days).Days() > 0 {
		c.visit(a)
	}
}

// overlaps blames the policy that had the plate first, as it is the one that should have had an exit.
func (c *checker) overlaps(stints []*Stint) {
	found, stakes := map[[2]string]*Anomaly{}, map[[2]string]float64{}
	first := map[string]int{}
	for i, s := range slices.Backward(stints) {
		first[s.PolicyID] = i
	}
	for _, s := range stints {
		for _, other := range stints {
			days, key := s.Overlap(other.Period).Overlap(c.Days), [2]string{s.PolicyID, other.PolicyID}
			if first[s.PolicyID] >= first[other.PolicyID] || days.Days() == 0 {
				continue
			} else if found[key] == nil {
				found[key] = &Anomaly{
					Check: TwoPolicies, PolicyID: s.PolicyID, Product: s.Product, Plate: s.Plate, Period: days,
					OtherPolicyID: other.PolicyID, Detail: "it is also on risk on policy " + other.PolicyID,
				}
			}
			found[key].To, stakes[key] = max(found[key].To, days.To), stakes[key]+s.earned(c.premium(s), days)
		}
	}
	for key, a := range found {
		a.AtStake = cents(stakes[key])
		c.visit(*a)
	}
}

func (c *checker) noRate(stints []*Stint) {
	s := stints[0]
	a := Anomaly{Check: NoRate, PolicyID: s.PolicyID, Product: s.Product, Plate: s.Plate, Category: s.Category, Detail: "it has no category"}
	if s.Category != "" {
		a.Detail = fmt.Sprintf("the fleet has no rate for the category %q", s.Category)
	}
	var stake float64
	for _, s := range stints {
		if days := s.Overlap(c.Days); days.Days() > 0 {
			stake, a.Period = stake+s.earned(c.premium(s), days), schemas.Period{From: cmp.Or(a.From, days.From), To: days.To}
		}
	}
	if a.AtStake = cents(stake); a.Days() > 0 {
		c.visit(a)
	}
}

func (c *checker) compareCounts(policyID string, remarks []schemas.Remark) {
	day, declared := c.Days.To-1, map[string]*schemas.Remark{}
	var since schemas.Date
	for i := range remarks {
		if r := &remarks[i]; r.Kind == schemas.DeclaredCount && r.Holds(day) {
			declared[r.Category], since = r, r.From
		}
	}
	own := last(c.byHolder[[2]string{policyID, ""}], day)
	if len(declared) == 0 || own == nil {
		return
	}
	categories := slices.AppendSeq(slices.Collect(maps.Keys(declared)), maps.Keys(c.counts[policyID]))
	slices.Sort(categories)
	for _, category := range slices.Compact(categories) {
		count, stated := c.counts[policyID][category], cmp.Or(declared[category], new(schemas.Remark))
		expected := int64(stated.Vehicles)
		gap := max(count.Vehicles-expected, expected-count.Vehicles)
		if gap < leastGap || float64(gap) <= gapShare*float64(expected) || category == "" {
			continue
		}
		stake := count.Premium - schemas.Cents(expected)*stated.Premium
		c.visit(Anomaly{
			Check: CountGap, PolicyID: policyID, Product: own.Product, Category: category, Period: schemas.Period{From: since, To: day + 1},
			AtStake: max(stake, -stake), Declared: &expected, Actual: &count.Vehicles,
			Detail: fmt.Sprintf("%d vehicles of the category %q are on risk, and %d were declared", count.Vehicles, category, expected),
		})
	}
}

// CheckTotal is all the anomalies of one check.
type CheckTotal struct {
	Check   Check         `json:"check"`
	Count   int           `json:"count"`
	AtStake schemas.Cents `json:"at_stake"`
}

// Rank gives the totals of every check, and of the anomalies of one, or of all for none, the dearest few.
func (e *Evidence) Rank(wanted func(*Anomaly) bool, only Check, keep int) (totals []CheckTotal, dearest []Anomaly) {
	list := top.List[Anomaly]{Keep: keep, Compare: func(a, b Anomaly) int {
		return cmp.Or(cmp.Compare(b.AtStake, a.AtStake), cmp.Compare(a.PolicyID, b.PolicyID), cmp.Compare(a.Plate, b.Plate),
			cmp.Compare(a.From, b.From), cmp.Compare(a.Detail, b.Detail), cmp.Compare(a.EventID, b.EventID))
	}}
	for _, check := range Checks {
		totals = append(totals, CheckTotal{Check: check})
	}
	e.Anomalies(func(a Anomaly) {
		if !wanted(&a) {
			return
		}
		total := &totals[slices.Index(Checks, a.Check)]
		if total.Count, total.AtStake = total.Count+1, total.AtStake+a.AtStake; only == "" || a.Check == only {
			list.Add(a)
		}
	})
	return totals, list.Sorted()
}
