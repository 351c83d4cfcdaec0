package state_test

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/schemas"
	"github.com/vigie-pricing/vigie/state"
)

// mapStore is a store that counts the rows that pass through it.
type mapStore struct {
	rows    map[string]string
	touched int
}

func (s *mapStore) Get(table byte, key string) (string, error) {
	s.touched++
	return s.rows[string(table)+key], nil
}

func (s *mapStore) Put(table byte, key string, value []byte) {
	s.touched++
	if s.rows[string(table)+key] = string(value); len(value) == 0 {
		delete(s.rows, string(table)+key)
	}
}

func (s *mapStore) Scan(table byte, visit func(key, value string) error) error {
	for _, key := range slices.Sorted(maps.Keys(s.rows)) {
		if key[0] == table {
			s.touched++
			if err := visit(key[1:], s.rows[key]); err != nil {
				return err
			}
		}
	}
	return nil
}

func encode(id, fields string) string {
	event, err := schemas.ParseEvent(fmt.Appendf(nil, `{"policy_id":"P","event_id":%q,"recorded_at":"2025-01-01T00:00:00Z",%s}`, id, fields), 0)
	if err != nil {
		panic(err)
	}
	return string(event.AppendProto(nil))
}

// A claim comes before its policy, and an amendment is backdated to before the claim.
func ExampleFolder() {
	var folder state.Folder
	store := &mapStore{rows: map[string]string{}}
	for _, event := range []string{
		encode("k", `"kind":"claim","claim_id":"K1","cover":"glass","occurred":"2024-05-10","paid":300`),
		encode("1", `"kind":"contract","type":"issue","effective":"2024-01-01","product":"van","attributes":{"zone":"north"},"covers":{"glass":{"premium":90}}`),
		encode("2", `"kind":"contract","type":"amend","effective":"2024-04-01","attributes":{"zone":"paris"}`),
	} {
		policy, err := folder.Open(store)
		if err != nil {
			panic(err)
		}
		change, err := folder.Apply(policy, store, event)
		if err != nil {
			panic(err)
		}
		fmt.Println(change.Event.Type)
		for _, unit := range change.After.Units {
			for _, span := range unit.Spans {
				fmt.Println("  from", span.From, "to", span.To, span.Attributes)
			}
		}
		for _, claim := range change.After.Claims {
			fmt.Println("  claim", claim.Current().ClaimID, claim.Standing, claim.Attributes)
		}
	}
	// Output:
	// valuation
	//   claim K1 uncovered []
	// issue
	//   from 2024-01-01 to 2025-01-01 [{zone north}]
	//   claim K1 covered [{zone north}]
	// amend
	//   from 2024-01-01 to 2024-04-01 [{zone north}]
	//   from 2024-04-01 to 2025-01-01 [{zone paris}]
	//   claim K1 covered [{zone paris}]
}

const issueFleet = `"kind":"contract","type":"issue","effective":"2024-01-01","product":"fleet","rates":{"car":{"glass":{"premium":90}}}`

func TestMovementsAndClaimsTouchOnlyTheirVehicle(t *testing.T) {
	cost := func(vehicles int) (rows []int) {
		var folder state.Folder
		store := &mapStore{rows: map[string]string{}}
		var policy *state.Policy
		apply := func(id, fields string) {
			var err error
			if policy == nil || !policy.Lasting() {
				policy, err = folder.Open(store)
			}
			if err == nil {
				_, err = folder.Apply(policy, store, encode(id, fields))
			}
			if err != nil {
				t.Fatal(err)
			}
		}
		const claim = `"kind":"claim","claim_id":"K%d","cover":"glass","occurred":"2024-03-01","plate":"A%[1]d","paid":5`
		apply("issue", issueFleet)
		for i := range vehicles {
			apply(fmt.Sprint(i), fmt.Sprintf(`"kind":"vehicle","type":"enter","effective":"2024-02-01","plate":"A%d","vin":"V%[1]d","attributes":{"category":"car"}`, i))
			apply(fmt.Sprint(i), fmt.Sprintf(claim, i))
		}
		for _, fields := range []string{`"kind":"vehicle","type":"exit","effective":"2024-02-15","plate":"A1"`, fmt.Sprintf(claim, 2)} {
			store.touched = 0
			apply("more", fields)
			rows = append(rows, store.touched)
		}
		return rows
	}
	if small, large := cost(3), cost(2000); !slices.Equal(small, large) || slices.Max(large) > 8 {
		t.Errorf("an exit and a claim touch %v rows in a fleet of 3, and %v in one of 2,000", small, large)
	}
}

func TestDamagedRowIsNeverANewPolicy(t *testing.T) {
	events := []string{
		encode("1", issueFleet),
		encode("2", `"kind":"vehicle","type":"enter","effective":"2024-02-01","plate":"A","vin":"V"`),
		encode("3", `"kind":"claim","claim_id":"K","cover":"glass","occurred":"2024-03-01","plate":"A"`),
	}
	play := func(store *mapStore, events []string) error {
		var folder state.Folder
		for _, event := range events {
			policy, err := folder.Open(store)
			if err == nil {
				_, err = folder.Apply(policy, store, event)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
	whole := &mapStore{rows: map[string]string{}}
	if err := play(whole, events); err != nil || len(whole.rows) != 7 {
		t.Fatalf("%v, with the rows %q", err, slices.Sorted(maps.Keys(whole.rows)))
	}
	events = append(events, encode("4", `"kind":"vehicle","type":"exit","effective":"2024-02-02","plate":"A"`),
		encode("5", `"kind":"contract","type":"amend","effective":"2024-02-03","attributes":{"zone":"a"}`))
	for key, value := range whole.rows {
		damaged := &mapStore{rows: maps.Clone(whole.rows)}
		damaged.rows[key] = value[:len(value)-1]
		if err := play(damaged, events); !errors.Is(err, state.ErrCorrupt) {
			t.Errorf("with row %q cut short, the error is %v", strings.ReplaceAll(key, "\x00", "/"), err)
		}
	}
}
