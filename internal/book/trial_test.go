package book_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/vigie-pricing/vigie/internal/answer"
	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/testkit/stories"
	"github.com/vigie-pricing/vigie/schemas"
)

// The quotes come at any point of the log, so some meet a restatement half done.
func TestQuoteEqualsSendingItsEventsAndChangesNothing(t *testing.T) {
	eachSeed(t, 30, func(t *testing.T, random *rand.Rand, story stories.Story) {
		if random.IntN(2) == 0 {
			story = withHistory(story)
		}
		if random.IntN(2) == 0 {
			story = withExperience(story)
		}
		events := parseAll(story.Events)
		random.Shuffle(len(events), func(i, j int) { events[i], events[j] = events[j], events[i] })
		quoted, twin := newRun(), newRun()
		for published := 0; len(events) > 0; {
			if published < len(story.Tariffs) && random.IntN(8) == 0 {
				published++
				quoted.apply(tariffRecord(int64(published), story.Tariffs[published-1]))
				twin.apply(tariffRecord(int64(published), story.Tariffs[published-1]))
				twin.settle()
			}
			id, most := events[0].PolicyID, 1+random.IntN(4)
			var tried []schemas.Event
			events = slices.DeleteFunc(events, func(e schemas.Event) bool {
				take := e.PolicyID == id && len(tried) < most
				if take {
					tried = append(tried, e)
				}
				return take
			})
			day := max(tried[0].Effective, tried[0].Occurred, schemas.NewDate(2023, 1, 1)) + schemas.Date(random.IntN(2)*random.IntN(200))
			trial := must(quoted.Try(id, day, tried))
			quote := must(answer.NewQuote(id, trial, answer.QuoteOptions{Explain: true, AllowUnpriced: true}))

			equalsPolicy(t, "before", quote.Before, twin, id, day)
			earnedBefore := twin.premiumEarned(id, quote.Term)
			for i := range tried {
				quoted.apply(eventRecord(&tried[i]))
				twin.apply(eventRecord(&tried[i]))
			}
			equalsPolicy(t, "after", quote.After, twin, id, day)
			// Each side is rounded here, and only their difference in the quote.
			if gap := twin.premiumEarned(id, quote.Term) - earnedBefore - quote.ProRataPremium; gap < -1 || gap > 1 {
				t.Fatalf("policy %s: the pro rata premium %s is %s off", id, quote.ProRataPremium, gap)
			}
			sumsExactly(t, quote.Waterfall)
			sumsExactly(t, quote.Renewal)
			if random.IntN(5) == 0 {
				check(quoted.Sweep(quoted.next, 2, quoted))
				check(quoted.Flush())
			}
		}
		if !reflect.DeepEqual(quoted.settle().emitted, twin.emitted) {
			t.Fatal("quoting changed what the book published")
		}
	})
}

func equalsPolicy(t *testing.T, side string, got *answer.Policy, r *run, id string, day schemas.Date) {
	t.Helper()
	snapshot := r.snapshot(id, day)
	if got == nil {
		if snapshot.Own != nil {
			t.Fatalf("policy %s is in force on %s, and %s is null", id, day, side)
		}
		return
	}
	want := answer.NewPolicy(id, day, snapshot)
	want.Explanation = got.Explanation
	if !bytes.Equal(got.AppendJSON(nil), want.AppendJSON(nil)) {
		t.Fatalf("%s:\n got %s\nwant %s", side, got.AppendJSON(nil), want.AppendJSON(nil))
	}
	for i := 0; got.Explanation != nil && i < len(got.Explanation.Covers); i++ {
		var sum schemas.Cents
		for _, step := range got.Explanation.Covers[i].Steps {
			sum += step.Amount
		}
		if price := snapshot.Own.Prices[i]; sum != price.TechnicalPrice {
			t.Fatalf("the steps of %s sum to %s, not %s", price.Cover, sum, price.TechnicalPrice)
		}
	}
}

func (r *run) premiumEarned(policyID string, period schemas.Period) schemas.Cents {
	var sum measure.Earning
	for _, unit := range r.ledger.Units(policyID) {
		for _, interval := range r.ledger.Intervals(policyID, unit) {
			for _, price := range interval.Prices {
				sum.Add(price.Premium, interval.Overlap(period).Days(), interval.Term)
			}
		}
	}
	return sum.Cents()
}

func sumsExactly(t *testing.T, w *answer.Waterfall) {
	t.Helper()
	if w == nil {
		return
	}
	reached := w.Before
	for _, step := range w.Steps {
		reached.Premium, reached.TechnicalPrice = reached.Premium+step.Premium, reached.TechnicalPrice+step.TechnicalPrice
	}
	if reached != w.After {
		t.Fatalf("a waterfall reaches %+v: %+v", reached, w)
	}
}

// The worked example: a loss of 400, 5% and 10 euros of claims handling, 40 of
// fixed costs and v = 0.33, so the cost is 470.
func TestAdvice(t *testing.T) {
	const text = `{product: shop, valid_from: 2024-01-01, form: %s, bounds: {floor: 0.95, decline_below: 0.8},
  loadings: {claims_handling: 0.05, fixed_claims_handling: 10, fixed: 40, commission: 0.25, reinsurance: 0.03, capital: 0.045, tax: 0.25, investment: 0.01},
  covers: {fire: {components: {all: {frequency: {base: 0.1}, severity: {base: 4000}}}}}}`
	for _, c := range []struct {
		form                 string
		fleet                bool
		premium              schemas.Cents
		target               float64
		wantTarget, wantRoom schemas.Cents
		wantVerdict          answer.Verdict
	}{
		// 1.2 x 470 / (1 - 1.2 x 0.33) = 933.77; the floor is 0.95 x 470 / (1 - 0.95 x 0.33) = 650.40.
		{"additive", false, 800_00, 1.2, 933_77, 149_60, answer.Accept},
		{"additive", true, 800_00, 1.2, 933_77, 149_60, answer.Accept},
		{"additive", false, 650_40, 1, 701_49, 0, answer.Accept},
		{"additive", false, 650_39, 1, 701_49, 0, answer.Refer},
		{"additive", false, 0, 1.2, 933_77, 0, answer.Decline},
		// No premium reaches 1 / 0.33.
		{"additive", false, 800_00, 3.1, -1, 149_60, answer.Accept},
		// 470 / 0.67 = 701.49, whose 120%, 95% and 80% are 841.79, 666.42 and 561.19.
		{"multiplicative", false, 800_00, 1.2, 841_79, 133_58, answer.Accept},
		{"multiplicative", false, 561_20, 1, 701_49, 0, answer.Refer},
		{"multiplicative", false, 561_19, 1, 701_49, 0, answer.Decline},
	} {
		r := newRun()
		r.apply(tariffRecord(1, fmt.Appendf(nil, text, c.form)))
		const head = `{"policy_id":"P","event_id":"1","recorded_at":"2024-01-01T00:00:00Z","effective":"2024-01-01",`
		held := fmt.Sprintf(`"covers":{"fire":{"premium":%s}}}`, c.premium)
		if c.fleet {
			held = fmt.Sprintf(`"rates":{"car":{"fire":{"premium":%s}}}}`, c.premium)
		}
		events := parseAll([][]byte{
			[]byte(head + `"kind":"contract","type":"issue","product":"shop",` + held),
			[]byte(head + `"kind":"vehicle","type":"enter","plate":"A","attributes":{"category":"car"}}`),
		})
		quote := must(answer.NewQuote("P", must(r.Try("P", events[0].Effective, events)), answer.QuoteOptions{Target: c.target}))
		for _, advice := range []answer.Advice{quote.Advice, quote.Covers["fire"]} {
			target := schemas.Cents(-1)
			if advice.TargetPremium != nil {
				target = *advice.TargetPremium
			}
			if target != c.wantTarget || advice.DiscountRoom != c.wantRoom || advice.Verdict != c.wantVerdict || advice.ProRataPremium != c.premium {
				t.Errorf("%+v: got the target %s and %+v", c, target, advice)
			}
		}
	}
}

func TestReplayEndsWhereTheBookStands(t *testing.T) {
	eachSeed(t, 5, func(t *testing.T, random *rand.Rand, story stories.Story) {
		r := newRun().wander(random, shuffledLog(random, story)).settle()
		for _, id := range policiesOf(parseAll(story.Events)) {
			timeline := must(answer.NewTimeline(id, must(r.History(id)), answer.TimelineOptions{Limit: 1}))
			for _, priced := range timeline.Prices {
				for _, day := range []schemas.Date{priced.From, priced.To - 1} {
					if want := r.snapshot(id, day).Tally.Totals(); priced.Totals != want {
						t.Fatalf("policy %s on %s: %+v, want %+v", id, day, priced.Totals, want)
					}
				}
			}
			if len(timeline.Claims) != len(r.ledger.Claims(id)) || len(timeline.Events) != 1 {
				t.Fatalf("policy %s has %d claims and %d events in its timeline", id, len(timeline.Claims), len(timeline.Events))
			}
		}
	})
}
