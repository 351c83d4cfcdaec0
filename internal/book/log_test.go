package book_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/vigie-pricing/vigie/internal/book"
	"github.com/vigie-pricing/vigie/internal/credibility"
	"github.com/vigie-pricing/vigie/internal/experience"
	"github.com/vigie-pricing/vigie/internal/link"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/internal/testkit/stories"
	"github.com/vigie-pricing/vigie/schemas"
)

// logRecord is a record of policy-events.
type logRecord struct{ key, value string }

// tariffRecord also takes the credibility parameters that withExperience puts among a story's tariffs.
func tariffRecord(number int64, text []byte) logRecord {
	control := records.Control{Kind: records.KindTariff, Body: tariff.Source{Text: string(text)}.Encode()}
	if bytes.Contains(text, []byte(`"structure"`)) {
		control = records.Control{Kind: records.KindCredibility, Body: string(text)}
	}
	return logRecord{value: string(records.AppendControlEntry(nil, 1, number, control))}
}

func eventRecord(event *schemas.Event) logRecord {
	return logRecord{event.PolicyID, string(records.AppendEventEntry(nil, 1, event))}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(err error) { must(0, err) }

func parseAll(lines [][]byte) (events []schemas.Event) {
	for _, line := range lines {
		events = append(events, must(schemas.ParseEvent(line, 0)))
	}
	return events
}

func policiesOf(events []schemas.Event) (ids []string) {
	for i := range events {
		ids = append(ids, events[i].PolicyID)
	}
	ids = slices.DeleteFunc(ids, func(id string) bool { return id == "" })
	slices.Sort(ids)
	return slices.Compact(ids)
}

// shuffledLog has the events in any order, and the tariffs in theirs, some relayed twice.
func shuffledLog(random *rand.Rand, story stories.Story) (log []logRecord) {
	events := parseAll(story.Events)
	for _, i := range random.Perm(len(events)) {
		log = append(log, eventRecord(&events[i]))
	}
	at := 0
	for i, text := range story.Tariffs {
		at += random.IntN((len(log)-at)/2 + 1)
		log = slices.Insert(log, at, tariffRecord(int64(i+1), text))
		at++
		log = slices.Insert(log, at+random.IntN(len(log)-at+1), tariffRecord(int64(i+1), text))
	}
	return log
}

// run is a book on memory, and all that it has published.
type run struct {
	*book.Book
	stores  book.Memory
	library tariff.Library
	next    int64
	ledger  book.Ledger
	emitted map[string]bool
	last    []*schemas.Result

	// links is that topic, of which the linker has read some. sent is what it wrote, and the book has yet to read.
	linker link.Linker
	links  []string
	linked int
	sent   []logRecord
}

func newRun() *run {
	r := &run{stores: book.Memory{}, emitted: map[string]bool{}, linker: link.Linker{Stores: book.Memory{}}}
	r.Book = must(book.Open(r.stores, &r.library))
	return r
}

func (*run) Wants(int64) bool { return true }

func (r *run) Emit(_ string, encoded []byte) {
	result := new(schemas.Result)
	check(result.UnmarshalProto(string(encoded)))
	r.ledger.Add(result)
	r.emitted[string(encoded)], r.last = true, append(r.last, result)
}

func (r *run) Hold(entry []byte) { r.links = append(r.links, string(entry)) }

func (r *run) Send(policyID string, entry []byte) {
	r.sent = append(r.sent, logRecord{policyID, string(entry)})
}

// link runs the linker to its end, and then the book on what it sent: in any order, as after a zombie's repeats.
func (r *run) link(random *rand.Rand) *run {
	for ; r.linked < len(r.links); r.linked++ {
		check(r.linker.Apply(int64(r.linked), r.links[r.linked], r))
	}
	for _, i := range random.Perm(len(r.sent)) {
		r.apply(r.sent[i])
	}
	if r.sent = nil; len(r.links) > 0 && random.IntN(4) == 0 {
		r.links = append(r.links, r.links[random.IntN(len(r.links))])
	}
	return r
}

func (r *run) apply(record logRecord) {
	if record.key == "" && must(records.DecodeEntry(record.value)).Number == 0 {
		r.links = append(r.links, record.value)
		return
	}
	r.last = nil
	check(r.Apply(r.next, record.key, record.value, r))
	r.next++
}

// wander applies a log with sweeps, flushes and restarts at random points.
func (r *run) wander(random *rand.Rand, log []logRecord) *run {
	for _, record := range log {
		switch r.apply(record); random.IntN(20) {
		case 0, 1:
			check(r.Sweep(r.next-int64(random.IntN(3)), 1+random.IntN(4), r))
		case 2:
			check(r.Flush())
		case 3:
			check(r.Flush())
			r.Book = must(book.Open(r.stores, &r.library))
		case 4, 5, 6:
			r.link(random)
		}
	}
	return r
}

func (r *run) settle() *run {
	for _, unsettled := r.Unsettled(); unsettled; _, unsettled = r.Unsettled() {
		check(r.Sweep(r.next, 5, r))
	}
	return r
}

// snapshot is a policy on a day, from the published results alone.
func (r *run) snapshot(policyID string, day schemas.Date) *book.Snapshot {
	s := new(book.Snapshot)
	for _, unit := range r.ledger.Units(policyID) {
		for _, interval := range r.ledger.Intervals(policyID, unit) {
			if interval.Holds(day) {
				if s.Tally.AddInterval(interval, 1); unit == "" {
					s.Own, s.Experience = interval, r.ledger.Experience(policyID, interval.Product)
				}
			}
		}
	}
	return s
}

func anyDay(random *rand.Rand) schemas.Date {
	return schemas.NewDate(2023, 1, 1) + schemas.Date(random.IntN(4*365))
}

func eachSeed(t *testing.T, seeds uint64, test func(t *testing.T, random *rand.Rand, story stories.Story)) {
	for seed := range seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { test(t, rand.New(rand.NewPCG(seed, 1)), stories.Generate(seed, 10)) })
	}
}

// withHistory adds, for each product, a version whose prices read past claims.
func withHistory(story stories.Story) stories.Story {
	const text = `{product: %s, valid_from: 2024-03-01,
  variables: {past: {claims: {years: 2}}, crm: {bonus_malus: {}}, far: {claim_distance: {years: 1}}},
  covers: {liability: {components: {all: {severity: {base: 1000}, frequency: {base: 0.1, factors: {
    past: {bands: {0: 1, 1: 1.5, 2: 2}}, crm: {curve: {0.5: 0.5, 3.5: 3.5}},
    far: {levels: {idf_under_150: 0.8, idf_150_to_300: 1.1, idf_over_300: 1.3, international: 2}, missing: 1}}}}}}}}`
	for _, published := range slices.Clone(story.Tariffs) {
		story.Tariffs = append(story.Tariffs, fmt.Appendf(nil, text, must(tariff.Parse(published, nil)).Product))
	}
	return story
}

// withExperience publishes parameters for each product after its first tariff,
// so that later tariffs move the weights; then it withdraws some and replaces others.
func withExperience(story stories.Story) stories.Story {
	var publications, later [][]byte
	for i, text := range story.Tariffs {
		p := experience.Parameters{
			Until: schemas.NewDate(2025, 7, 1), Cap: 900_00, Covers: []string{"liability", "glass", "fire"}, Developed: []float64{0.1, 0.5, 0.9},
			Structure: credibility.Structure{MuX: 1.1, MuZ: 0.8, Sigma2X: 900, Sigma2Z: 500, Tau2X: 0.5, Tau2Z: 0.25, TauXZ: 0.3},
		}
		p.Product, p.Years, p.Indexation = must(tariff.Parse(text, nil)).Product, 2, 0.03
		publications = append(publications, text, must(json.Marshal(p)))
		if p.Years = 3 * (i % 2); i < 2 {
			later = append(later, must(json.Marshal(p)))
		}
	}
	story.Tariffs = slices.Insert(publications, len(publications)-4, later...)
	return story
}
