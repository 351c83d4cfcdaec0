package state_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/vigie-pricing/vigie/schemas"
	"github.com/vigie-pricing/vigie/state"
)

// longStory gives events that mostly come in order, with some backdated, corrected or voided.
func longStory(random *rand.Rand, length int) (events []string) {
	day := schemas.NewDate(2020, 1, 1)
	for i := range length {
		day += schemas.Date(random.IntN(3) * random.IntN(20))
		id, on := fmt.Sprint(i), day
		if random.IntN(5) == 0 {
			on -= schemas.Date(random.IntN(200))
		}
		if random.IntN(12) == 0 {
			id = fmt.Sprint(random.IntN(i + 1))
		}
		contract := func(fields string, values ...any) string {
			return fmt.Sprintf(`"kind":"contract","effective":"%s","type":`, on) + fmt.Sprintf(fields, values...)
		}
		fields := contract(`"amend","attributes":{"a%d":%d},"covers":{"c%d":{"premium":%[2]d}}`, random.IntN(3), i+1, random.IntN(3))
		switch draw := random.IntN(40); {
		case i == 2 || draw == 0:
			fields = contract(`"issue","product":"p%d","client_id":"C%d","covers":{"c0":{"premium":9}}`, random.IntN(2), i)
		case draw < 4:
			fields = contract(`"renew"`)
		case draw < 8:
			fields = contract("%q", []string{"cancel", "reinstate"}[draw%2])
		case draw < 10:
			fields = contract(`"amend","covers":{"c%d":null}`, random.IntN(3))
		case draw < 11:
			id, fields = fmt.Sprint(random.IntN(i+1)), `"kind":"contract","type":"void"`
		case draw < 22:
			fields = fmt.Sprintf(`"kind":"claim","claim_id":"K%d","cover":"c0","occurred":"%s","paid":%d`, i/4-random.IntN(3), on, i)
		}
		events = append(events, encode(id, fields))
	}
	return events
}

func describe(picture state.Picture) string {
	text := fmt.Sprintf("%v %+v", picture.Issued, picture.Units)
	for _, c := range picture.Claims {
		text += fmt.Sprintf("\n%+v %v %d %x", c.Risk, c.Standing, len(c.Valuations), c.Current().AppendProto(nil))
	}
	return text
}

func TestOpenForAgreesWithTheWholeFold(t *testing.T) {
	var partial, all int
	for seed := range uint64(20) {
		var whole, short state.Folder
		wholeStore, shortStore := &mapStore{rows: map[string]string{}}, &mapStore{rows: map[string]string{}}
		for i, event := range longStory(rand.New(rand.NewPCG(seed, 1)), 150) {
			apply := func(f *state.Folder, store state.Store, p *state.Policy, err error) string {
				if err != nil {
					t.Fatal(err)
				}
				change, err := f.Apply(p, store, event)
				if err != nil {
					t.Fatal(err)
				}
				text := describe(change.Before) + "\n" + describe(change.After)
				span, err := f.SpanOn(p, store, max(change.Event.Effective, change.Event.Occurred))
				return text + fmt.Sprintf("\n%+v %v", span, err)
			}
			full, err := whole.Open(wholeStore)
			want := apply(&whole, wholeStore, full, err)
			recent, err := short.OpenFor(shortStore, event)
			if got := apply(&short, shortStore, recent, err); got != want {
				t.Fatalf("seed %d, event %d gives\n%s\nand the whole fold\n%s", seed, i, got, want)
			}
			if all++; recent.Events() < full.Events() {
				partial++
			}
		}
	}
	if partial < all/3 {
		t.Errorf("only %d of %d events were applied without the whole fold", partial, all)
	}
}

func TestARecentEventReadsFewRowsOfALongHistory(t *testing.T) {
	var folder state.Folder
	store := &mapStore{rows: map[string]string{}}
	for i := range 300 {
		fields := []string{`"kind":"contract","type":"amend","effective":"%s","attributes":{"a":%d}`, `"kind":"claim","occurred":"%s","claim_id":"%d","cover":"a","paid":1`}[i%2]
		if i == 0 {
			fields = `"kind":"contract","type":"issue","effective":"%s","product":"p%d","covers":{"a":{"premium":1}}`
		}
		event := encode(fmt.Sprint(i), fmt.Sprintf(fields, schemas.NewDate(2020, 1, 1)+schemas.Date(i), i))
		store.touched = 0
		policy, err := folder.OpenFor(store, event)
		if err == nil {
			_, err = folder.Apply(policy, store, event)
		}
		if err != nil || i > 30 && store.touched > 10 {
			t.Fatalf("event %d touched %d rows: %v", i, store.touched, err)
		}
	}
}
