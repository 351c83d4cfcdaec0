package chaos

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/simulate"
	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
	"github.com/vigie-pricing/vigie/internal/testkit/kafka"
	"github.com/vigie-pricing/vigie/schemas"
)

var (
	firstSeed = flag.Uint64("seed", 1, "the first seed")
	seeds     = flag.Uint64("seeds", 4, "how many seeds")
	faults    = flag.Int("faults", 25, "faults for each seed")
	policies  = flag.Int("policies", 4000, "the size of the book")
	only      = flag.String("only", "", "a pattern that the kinds of fault must match")
)

var lastDay = schemas.NewDate(2026, 1, 1)

// round is some work, done while its faults strike. Everything catches up before the next.
type round struct {
	events []*kgo.Record
	// before runs while nothing is wrong, and during beside the faults. Either may be nil.
	before, during func(*rig)
}

// plan has the book flow in order, with a restatement and a set of credibility parameters on the way. The claims detectors
// go through it in the last round: on a book that is still arriving, what they raise rightly depends on when they look.
func plan(seed uint64, count int) []round {
	book := must(simulate.New(simulate.Config{Seed: seed, Policies: *policies, From: lastDay.AddYears(-2), Deteriorations: simulate.DemoDeteriorations(lastDay)}))
	var records []*kgo.Record
	for e := range book.Until(lastDay.Time()) {
		event := *e
		if event.Kind == schemas.KindClaim && event.Plate != "" {
			event.PolicyID, event.EventID, event.ClaimID = "", e.PolicyID+e.EventID, e.PolicyID+e.ClaimID // so that the linker has work
		}
		records = append(records, &kgo.Record{Topic: event.Kind.String() + "s", Value: event.AppendJSON(nil)})
	}
	rounds := make([]round, count)
	for i := range count - 1 {
		rounds[i].events = records[i*len(records)/(count-1) : (i+1)*len(records)/(count-1)]
	}
	monitors := func(r *rig, settings string) {
		for _, product := range []string{"van", "shop", "fleet"} {
			r.call("/v1/monitors", fmt.Appendf(nil, "{monitor: %s, product: %[1]s, %s}", product, settings))
		}
	}
	tariffs := func(r *rig, edit *strings.Replacer) {
		for _, file := range simulate.Tariffs() {
			r.call("/v1/tariffs", []byte(edit.Replace(string(file.Text))))
		}
	}
	rounds[0].before = func(r *rig) {
		monitors(r, "signals: [unpriced]")
		tariffs(r, strings.NewReplacer("expenses: 0.", "expenses: 0.0"))
	}
	rounds[(count-1)/3].during = func(r *rig) { tariffs(r, strings.NewReplacer()) }
	var estimate struct{ Number int }
	approving := &rounds[max(2*(count-1)/3, 1)]
	approving.before = func(r *rig) {
		must(0, json.Unmarshal(r.call("/v1/credibility/estimates", []byte(`{"product":"van"}`)), &estimate))
	}
	approving.during = func(r *rig) {
		r.call(fmt.Sprintf("/v1/credibility/estimates/%d/approve", estimate.Number), []byte(" "))
	}
	rounds[count-1].during = func(r *rig) { monitors(r, "by: [[zone], [activity], [channel]], false_alarms_per_year: 5") }
	return rounds
}

// send spreads events over some time, and returns once Kafka has them.
func (r *rig) send(events []*kgo.Record, over time.Duration) {
	const bursts = 40
	written := kgo.AbortingFirstErrPromise(r.producer)
	for burst := range slices.Chunk(events, len(events)/bursts+1) {
		for _, event := range burst {
			r.producer.Produce(r.t.Context(), &kgo.Record{Topic: r.prefix + event.Topic, Value: event.Value}, written.Promise())
		}
		time.Sleep(over / bursts)
	}
	if err := written.Err(); err != nil {
		r.t.Errorf("the load failed: %v", err)
	}
}

// play gives the time from the end of the faults until every service is ready, and every event shows.
func (r *rig) play(work round, struck []fault, pause time.Duration) (recovery time.Duration) {
	if work.before != nil {
		work.before(r)
	}
	var lasts time.Duration
	for _, f := range struck {
		lasts = max(lasts, f.lasts)
	}
	var working sync.WaitGroup
	working.Go(func() { r.send(work.events, min(lasts, briefly)+pause) })
	if work.during != nil {
		working.Go(func() { work.during(r) })
	}
	time.Sleep(pause)
	var heals []func()
	for _, f := range struck {
		heals = append(heals, f.strike())
	}
	if time.Sleep(lasts); len(struck) == 1 && struck[0].kind == clickHouseDown && len(work.events) > 0 {
		r.t.Logf("without ClickHouse, a monitor grew by %.1f MiB", r.checkWithoutClickHouse(func() { r.send(work.events, 0) }))
	}
	healed := time.Now()
	for _, heal := range heals {
		heal()
	}
	working.Wait()
	r.settle(r.services...)
	r.call("/v1/status?wait=true", nil)
	return time.Since(healed)
}

// incidental is what rightly differs between two runs: times on the clock, and the numbers of publications.
var incidental = regexp.MustCompile(`"(updated_at|opened_at|estimated_at|number|published|parameters|known_at)":("[^"]*"|\d+)`)

// answers are one monitor's, a line for each row or alert.
func (r *rig) answers(monitor *service) (lines []string) {
	ask := func(route string, into any) {
		var answer []byte
		deployment.Eventually(r.t, route, func() bool {
			answer = monitor.try(route, nil)
			return answer != nil
		})
		must(0, json.Unmarshal(incidental.ReplaceAll(answer, []byte(`"$1":0`)), into))
	}
	var alerts struct{ Alerts []map[string]json.RawMessage }
	ask("/v1/alerts?wait=true&limit=100000", &alerts)
	for _, alert := range alerts.Alerts {
		// A fleet's check may open and resolve while its events are on their way.
		if isCheck := string(alert["monitor"]) == `"fleet checks"`; !isCheck {
			lines = append(lines, "alert "+string(must(json.Marshal(alert))))
		} else if alert["resolved_on"] == nil {
			lines = append(lines, fmt.Sprintf("check %s %s", alert["signal"], alert["segment"]))
		}
	}
	var estimates struct{ Estimates []json.RawMessage }
	ask("/v1/credibility/estimates", &estimates)
	for _, estimate := range estimates.Estimates {
		if bytes.Contains(estimate, []byte("in_force")) {
			lines = append(lines, "parameters "+string(estimate))
		}
	}
	for _, query := range []string{"from=2024-01-01&to=2027-01-01&by=policy_id,cover", "on=2025-12-31&by=policy_id,cover", "on=2024-12-31&by=policy_id", "from=2024-01-01&to=2027-01-01&by=month"} {
		var report struct {
			Total json.RawMessage
			Rows  []json.RawMessage
		}
		ask("/v1/portfolio?"+query, &report)
		for _, row := range append(report.Rows, report.Total) {
			lines = append(lines, "row "+query+" "+string(row))
		}
	}
	for _, list := range []string{"rejects", "conflicts"} {
		var answer struct{ Count int }
		ask("/v1/"+list, &answer)
		lines = append(lines, fmt.Sprint(list, " ", answer.Count))
	}
	slices.Sort(lines)
	return lines
}

// schedule is the number of faults in each round: two in one round of three. Their kinds are dealt from a shuffled deck.
func schedule(random *rand.Rand) (sizes []int) {
	for left := *faults; left > 0; left -= sizes[len(sizes)-1] {
		sizes = append(sizes, min(1+random.IntN(3)/2, left))
	}
	return sizes
}

func TestFaultsChangeNothing(t *testing.T) {
	brokers, recoveries, struckByKind := kafka.Start(t, 3, ""), map[string][]float64{}, map[string]int{}
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		random := rand.New(rand.NewPCG(seed, 0))
		sizes := schedule(random)
		rounds := plan(seed, max(len(sizes), 3))
		var want []string
		t.Run(fmt.Sprint("seed ", seed, " with no fault"), func(t *testing.T) {
			r := startRig(t, brokers, fmt.Sprint("calm", seed))
			for _, work := range rounds {
				r.play(work, nil, 0)
			}
			want = r.answers(r.of("monitor")[0])
			counts := map[string]int{}
			for _, line := range want {
				counts[strings.Fields(line)[0]]++
			}
			if t.Log("to compare: ", counts); counts["alert"] == 0 || counts["parameters"] != 1 || counts["row"] < *policies {
				t.Fatal("that is too little")
			}
		})
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			r := startRig(t, brokers, fmt.Sprint("chaos", seed))
			var deck []fault
			for i, work := range rounds {
				var struck []fault
				var names []string
				for tries := 0; i < len(sizes) && len(struck) < sizes[i] && tries < 100; tries++ {
					if len(deck) == 0 {
						deck = slices.DeleteFunc(r.faults(random), func(f fault) bool { return !regexp.MustCompile(*only).MatchString(f.kind) })
						random.Shuffle(len(deck), func(i, j int) { deck[i], deck[j] = deck[j], deck[i] })
					}
					if f := deck[0]; len(struck) == 0 || f.target != struck[0].target {
						struck, names = append(struck, f), append(names, f.kind+" ("+f.target+")")
						struckByKind[f.kind]++
					}
					deck = deck[1:]
				}
				recovery := r.play(work, struck, time.Duration(200+random.IntN(800))*time.Millisecond).Seconds()
				if t.Logf("%s: %.1f s to recover", strings.Join(names, " and "), recovery); len(struck) == 1 {
					recoveries[struck[0].kind] = append(recoveries[struck[0].kind], recovery)
				} else if len(struck) > 1 {
					recoveries["two at once"] = append(recoveries["two at once"], recovery)
				}
			}
			for _, monitor := range r.of("monitor") {
				compare(t, monitor.name, r.answers(monitor), want)
			}
		})
	}
	report(recoveries, struckByKind)
}

func compare(t *testing.T, monitor string, got, want []string) {
	apart := func(lines, from []string) []string {
		return slices.DeleteFunc(slices.Clone(lines), func(line string) bool {
			_, found := slices.BinarySearch(from, line)
			return found
		})
	}
	if wrong, lost := apart(got, want), apart(want, got); !slices.Equal(got, want) {
		t.Errorf("%s has %d lines that it should not, and lacks %d:\ngot  %.1500q\nwant %.1500q", monitor, len(wrong), len(lost), wrong[:min(len(wrong), 2)], lost[:min(len(lost), 2)])
	}
}

func report(recoveries map[string][]float64, struck map[string]int) {
	total := 0
	fmt.Printf("%-30s %6s %6s %9s %9s\n", "fault", "struck", "rounds", "median s", "longest s")
	for _, kind := range append(slices.Sorted(maps.Keys(struck)), "two at once") {
		seconds := slices.Sorted(slices.Values(recoveries[kind]))
		if total += struck[kind]; len(seconds) > 0 {
			fmt.Printf("%-30s %6d %6d %9.1f %9.1f\n", kind, struck[kind], len(seconds), seconds[len(seconds)/2], seconds[len(seconds)-1])
		} else if struck[kind] > 0 {
			fmt.Printf("%-30s %6d %6d\n", kind, struck[kind], 0)
		}
	}
	fmt.Println(total, "faults in all")
}
