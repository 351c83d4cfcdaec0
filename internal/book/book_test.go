package book_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/answer"
	"github.com/vigie-pricing/vigie/internal/book"
	"github.com/vigie-pricing/vigie/internal/link"
	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/testkit/acceptance"
	"github.com/vigie-pricing/vigie/internal/testkit/naive"
	"github.com/vigie-pricing/vigie/internal/testkit/stories"
	"github.com/vigie-pricing/vigie/schemas"
)

func TestAnyOrderEqualsNaiveComputation(t *testing.T) {
	seed, matched, attached := uint64(0), map[string]int{}, 0
	eachSeed(t, 40, func(t *testing.T, random *rand.Rand, _ stories.Story) {
		story := stories.GenerateLinked(seed, 10)
		seed++
		oracle := must(naive.New(story.Tariffs, story.Events))
		// Two rounds are all that the monitor waits for.
		r := newRun().wander(random, shuffledLog(random, story)).link(random).link(random).settle()
		ids := policiesOf(parseAll(story.Events))
		for _, e := range parseAll(story.Events) {
			if waiting := link.WaitingPrefix + e.Plate; e.Kind == schemas.KindClaim && e.PolicyID == "" && !slices.Contains(ids, waiting) {
				ids = append(ids, waiting)
			}
		}
		for _, id := range ids {
			for _, e := range must(r.History(id)).Events {
				matched[e.Attributes.Get(link.RegistrationMatch)]++
				matched[e.Attributes.Get(link.CatalogueMatch)]++
				if e.Kind == schemas.KindClaim && e.Link != 0 && !strings.HasPrefix(id, link.WaitingPrefix) {
					attached++
				}
			}
			for range 6 {
				day := anyDay(random)
				want, issued, err := oracle.Answer(fmt.Sprintf("/v1/policies/%s?on=%s", id, day))
				check(err)
				stored := must(r.Try(id, day, nil)).Before
				if issued != (stored != nil) {
					t.Fatalf("policy %s: issued is %v for the oracle only", id, issued)
				} else if !issued {
					continue
				}
				for from, snapshot := range map[string]*book.Snapshot{"results": r.snapshot(id, day), "state": stored} {
					if differences := acceptance.Diff(want, answer.NewPolicy(id, day, snapshot).AppendJSON(nil), acceptance.Exact); len(differences) > 0 {
						t.Fatalf("policy %s on %s, from its %s: %v", id, day, from, differences)
					}
				}
			}
			want, _, err := oracle.Answer("/v1/portfolio?from=2022-01-01&to=2030-01-01&where=policy_id:" + id)
			check(err)
			var lifetime struct{ Total earned }
			if check(json.Unmarshal(want, &lifetime)); lifetime.Total != r.earned(id) {
				t.Fatalf("policy %s earned %+v, want %+v", id, r.earned(id), lifetime.Total)
			}
		}
	})
	if min(attached, matched["plate"], matched["vin"], matched["type_code"], matched["model"], matched["genre"]) < 10 {
		t.Errorf("the stories attached only %d valuations, and matched %v", attached, matched)
	}
}

type earned struct {
	Premium, Incurred schemas.Cents
	TechnicalPrice    schemas.Cents `json:"technical_price"`
	Uncovered         schemas.Cents `json:"uncovered_incurred"`
	Flagged           int           `json:"flagged_claims"`
}

func (r *run) earned(policyID string) (sum earned) {
	var premium, technicalPrice measure.Earning
	for _, unit := range r.ledger.Units(policyID) {
		for _, interval := range r.ledger.Intervals(policyID, unit) {
			for _, price := range interval.Prices {
				premium.Add(price.Premium, interval.Days(), interval.Term)
				technicalPrice.Add(price.TechnicalPrice, interval.Days(), interval.Term)
			}
		}
	}
	for _, claim := range r.ledger.Claims(policyID) {
		incurred := claim.Valuations[len(claim.Valuations)-1].Incurred()
		if claim.Standing == schemas.Uncovered {
			sum.Uncovered += incurred
		} else if sum.Incurred += incurred; claim.Standing != schemas.Covered && incurred > 0 {
			sum.Flagged++
		}
	}
	sum.Premium, sum.TechnicalPrice = premium.Cents(), technicalPrice.Cents()
	return sum
}

// This is what makes a zombie harmless.
func TestResultsDoNotDependOnTiming(t *testing.T) {
	eachSeed(t, 20, func(t *testing.T, random *rand.Rand, story stories.Story) {
		log := shuffledLog(random, withExperience(withHistory(story)))
		prompt := newRun()
		for _, record := range log {
			prompt.apply(record)
			prompt.settle()
		}
		if wandering := newRun().wander(random, log).settle(); !maps.Equal(prompt.emitted, wandering.emitted) {
			t.Fatalf("%d distinct results with prompt sweeps, %d others with slow ones", len(prompt.emitted), len(wandering.emitted))
		}
	})
}

// A restatement prices each policy whole, so it checks the part that each event reprices.
func TestClaimsHistoryIsRepricedByEveryEventThatBearsOnIt(t *testing.T) {
	eachSeed(t, 30, func(t *testing.T, random *rand.Rand, story stories.Story) {
		story = withHistory(story)
		events, atOnce, stepwise := parseAll(story.Events), newRun(), newRun()
		for i := range events {
			atOnce.apply(eventRecord(&events[i]))
		}
		for i, text := range story.Tariffs {
			atOnce.apply(tariffRecord(int64(i+1), text))
			stepwise.apply(tariffRecord(int64(i+1), text))
		}
		atOnce.settle()
		stepwise.settle().wander(random, shuffledLog(random, stories.Story{Events: story.Events}))
		for _, id := range policiesOf(events) {
			for _, unit := range append(atOnce.ledger.Units(id), stepwise.ledger.Units(id)...) {
				if want, got := atOnce.ledger.Intervals(id, unit), stepwise.ledger.Intervals(id, unit); !reflect.DeepEqual(want, got) {
					t.Fatalf("policy %s, unit %q:\n got %s\nwant %s", id, unit, must(json.Marshal(got)), must(json.Marshal(want)))
				}
			}
			if !reflect.DeepEqual(atOnce.ledger.Claims(id), stepwise.ledger.Claims(id)) {
				t.Fatalf("policy %s: the claims differ", id)
			}
		}
	})
}

// Parameters that come last measure each history whole, so they check the sums kept event by event.
func TestExperienceDoesNotDependOnOrder(t *testing.T) {
	rated := 0
	eachSeed(t, 20, func(t *testing.T, random *rand.Rand, story stories.Story) {
		story = withExperience(withHistory(story))
		events, atOnce := parseAll(story.Events), newRun()
		for i := range events {
			atOnce.apply(eventRecord(&events[i]))
		}
		for i, text := range story.Tariffs {
			atOnce.apply(tariffRecord(int64(i+1), text))
		}
		atOnce.settle()
		stepwise := newRun().wander(random, shuffledLog(random, story)).settle()
		for _, id := range policiesOf(events) {
			for range 8 {
				day := anyDay(random)
				want, got := atOnce.snapshot(id, day).Experience, stepwise.snapshot(id, day).Experience
				if !reflect.DeepEqual(want, got) {
					t.Fatalf("policy %s on %s: %+v, want %+v", id, day, got, want)
				} else if want != nil && want.CappedCost > 0 && want.WeightMillicents > 0 {
					rated++
				}
			}
		}
	})
	if rated < 50 {
		t.Errorf("only %d of the policies compared had weight and claims", rated)
	}
}

func TestNewFactorRewritesNoVehicle(t *testing.T) {
	r, story := newRun(), withExperience(stories.Story{Tariffs: [][]byte{[]byte(glassTariff), []byte(glassTariff)}})
	r.apply(tariffRecord(1, []byte(glassTariff)))
	event := func(id int, fields string) logRecord {
		return eventRecord(new(must(schemas.ParseEvent(fmt.Appendf(nil, `{"policy_id":"F","event_id":"%d","recorded_at":"2025-01-01T00:00:00Z",%s}`, id, fields), 0))))
	}
	r.apply(event(0, `"kind":"contract","type":"issue","effective":"2025-01-01","product":"fleet","rates":{"car":{"glass":{"premium":90}}}`))
	for i := range 100 {
		r.apply(event(i, fmt.Sprintf(`"kind":"vehicle","type":"enter","effective":"2025-01-01","plate":"A%d","attributes":{"category":"car"}`, i)))
	}
	r.settle().apply(tariffRecord(2, story.Tariffs[len(story.Tariffs)-1]))
	if r.settle(); len(r.last) != 1 || r.last[0].Experience == nil {
		t.Fatalf("new parameters gave %d results", len(r.last))
	}
	before := *r.last[0].Experience
	r.apply(event(0, `"kind":"claim","claim_id":"K","cover":"glass","occurred":"2025-03-01","plate":"A1","paid":5000`))
	if len(r.last) != 2 || r.last[1].Experience.CappedCost != 900_00 || r.last[1].Experience.FactorMillionths <= before.FactorMillionths {
		t.Fatalf("a claim gave %s", must(json.Marshal(r.last)))
	}
}

const glassTariff = "{product: fleet, valid_from: 2020-01-01, covers: {glass: {components: {all: {frequency: {base: 0.1}, severity: {base: 600}}}}}}"

func TestLateClaimRaisesTheNextTermOnly(t *testing.T) {
	r := newRun()
	r.apply(tariffRecord(1, withHistory(stories.Story{Tariffs: [][]byte{[]byte("{product: van, valid_from: 2020-01-01, covers: {a: {loss_ratio: 1}}}")}}).Tariffs[1]))
	for _, fields := range []string{
		`"kind":"contract","event_id":"1","type":"issue","effective":"2024-06-01","product":"van","covers":{"liability":{"premium":100}}`,
		`"kind":"contract","event_id":"2","type":"renew","effective":"2025-06-01"`,
		`"kind":"claim","event_id":"3","claim_id":"K","cover":"liability","occurred":"2025-05-31","paid":10`,
	} {
		r.apply(eventRecord(new(must(schemas.ParseEvent([]byte(`{"policy_id":"P","recorded_at":"2025-09-01T00:00:00Z",`+fields+"}"), 0)))))
	}
	// 0.1 x 1,000, then times 1.5 for one claim and 1.25 of malus.
	for day, want := range map[schemas.Date]schemas.Cents{schemas.NewDate(2025, 5, 31): 100_00, schemas.NewDate(2025, 6, 1): 187_50} {
		if got := r.snapshot("P", day).Tally.Totals().TechnicalPrice; got != want {
			t.Errorf("on %s the technical price is %s, want %s", day, got, want)
		}
	}
}

func TestEachChangeIsSummedUpOnce(t *testing.T) {
	eachSeed(t, 15, func(t *testing.T, random *rand.Rand, story stories.Story) {
		log := shuffledLog(random, withHistory(story))
		r, behind := newRun(), newRun()
		for _, record := range log {
			r.apply(record)
			changes := 0
			for _, result := range r.last {
				if c := result.Change; c != nil {
					changes++
					before, after := behind.snapshot(record.key, c.Effective).Tally.Totals(), r.snapshot(record.key, c.Effective).Tally.Totals()
					if c.Before != before || c.After != after || c.EventID == "" {
						t.Fatalf("version %d says %+v; the results go from %+v to %+v", result.Version, c, before, after)
					}
				}
			}
			if changes != min(len(r.last), 1) && (len(r.last) != 1 || r.last[0].Conflict == nil) {
				t.Fatalf("%d results carry %d summaries", len(r.last), changes)
			}
			behind.apply(record)
			behind.settle()
			r.settle()
		}
	})
}

func TestConflictsDoNotDependOnOrder(t *testing.T) {
	version := func(day int, fields string) logRecord {
		line := fmt.Sprintf(`{"kind":"claim","policy_id":"P","event_id":"1","recorded_at":"2025-01-0%dT00:00:00Z",%s}`, day, fields)
		return eventRecord(new(must(schemas.ParseEvent([]byte(line), 0))))
	}
	paid := func(euros string) string { return `"claim_id":"K","cover":"a","occurred":"2024-01-01","paid":` + euros }
	log := []logRecord{version(1, paid("8")), version(1, paid("9")), version(2, paid("1")), version(2, paid("3")), version(2, paid("2"))}
	random := rand.New(rand.NewPCG(1, 2))
	for _, void := range []bool{false, true} {
		wantKept, wantDropped := `"paid":3.00`, `"paid":2.00`
		if void {
			log, wantKept, wantDropped = append(log, version(2, `"type":"void"`)), "void", `"paid":3.00`
		}
		for range 30 {
			r := newRun()
			var conflict *schemas.Conflict
			for _, i := range random.Perm(len(log)) {
				if r.apply(log[i]); len(r.last) > 0 && r.last[len(r.last)-1].Conflict != nil {
					conflict = r.last[len(r.last)-1].Conflict
				}
			}
			kept, dropped := string(conflict.Kept.AppendJSON(nil)), string(conflict.Dropped.AppendJSON(nil))
			if !strings.Contains(kept, wantKept) || !strings.Contains(dropped, wantDropped) || void != (len(r.ledger.Claims("P")) == 0) {
				t.Fatalf("kept %s, dropped %s", kept, dropped)
			}
		}
	}
}

// No run of valid events may make a record that Kafka would refuse.
func TestHugeUnitIsCutDownToItsPremium(t *testing.T) {
	r := newRun()
	for i := range 12 {
		event := schemas.Event{
			Kind: schemas.KindContract, Type: min(schemas.TypeIssue+schemas.Type(2*i), schemas.TypeAmend), PolicyID: "P", EventID: fmt.Sprint(i), Product: "van",
			Effective: schemas.NewDate(2024, 1, 20) - schemas.Date(i), Covers: []schemas.Cover{{Name: "a", Premium: 500}},
		}
		for j := range 200 {
			event.Attributes = append(event.Attributes, schemas.Attribute{Name: fmt.Sprint(i, "-", j), Value: strings.Repeat("x", 4000)})
		}
		check(event.Normalize())
		r.apply(eventRecord(&event))
	}
	for encoded := range r.emitted {
		if len(encoded) > 5<<20 {
			t.Fatalf("a result takes %d bytes", len(encoded))
		}
	}
	if totals := r.snapshot("P", schemas.NewDate(2024, 6, 1)).Tally.Totals(); totals.Premium != 500 || totals.UnpricedPremium != 500 {
		t.Errorf("the totals are %+v", totals)
	}
}
