// Package naive computes Vigie's answers the slow, obvious way, as an oracle
// for tests: for each day it folds every policy from its first event, prices
// the units, and adds them up.
//
// Give [New] all the tariffs and events, then ask [Book.Answer] for the routes
// that the service was asked. The package shares no code with the service, and
// must stay so: a shared bug would be invisible. It trusts its input to be
// valid and is no reference for what the service should reject.
//
// Prices are computed in rational numbers and earned amounts in integers, so
// the answers are right to the cent, ties included. Only the inflation trend
// and the sum of expected claims go through floats.
package naive

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"
	"sync"
)

// Book is a fixed set of tariffs and events. It is safe for concurrent use.
type Book struct {
	tariffs  []*tariff // in order of publication
	policies map[string]*policy
	ids      []string // of policies, sorted so that float sums are repeatable

	mu    sync.Mutex
	days  map[day][]*unit  // memo of unitsOn
	rated map[string]*unit // memo of rate, by everything that it reads
}

// New reads tariffs (YAML or JSON, in order of publication) and events (one
// JSON object each, in any order).
//
// It fails if the latest versions of an event differ and none is a void: the
// service settles that by its own encoding, which an oracle cannot know.
func New(tariffs, events [][]byte) (*Book, error) {
	b := &Book{days: map[day][]*unit{}, rated: map[string]*unit{}}
	for i, document := range tariffs {
		t, err := parseTariff(document)
		if err != nil {
			return nil, fmt.Errorf("tariff %d: %w", i+1, err)
		}
		b.tariffs = append(b.tariffs, t)
	}
	standing, err := standingEvents(events)
	if err != nil {
		return nil, err
	}
	b.policies = groupByPolicy(standing)
	b.ids = slices.Sorted(maps.Keys(b.policies))
	return b, nil
}

// Answer returns the JSON body for "/v1/portfolio?..." or
// "/v1/policies/{id}?on=D". found is false for a policy with no standing issue.
func (b *Book) Answer(route string) (answer []byte, found bool, err error) {
	b.mu.Lock()
	defer b.mu.Unlock()

	u, err := url.Parse(route)
	if err != nil {
		return nil, false, err
	}
	q, err := parseQuery(u.RawQuery)
	if err != nil {
		return nil, false, fmt.Errorf("%s: %w", route, err)
	}
	var body object
	switch id, isPolicy := strings.CutPrefix(u.Path, "/v1/policies/"); {
	case u.Path == "/v1/portfolio":
		body = b.portfolioAnswer(q)
	case isPolicy && !q.earned:
		p := b.policies[id]
		if p == nil || len(p.contracts) == 0 {
			return nil, false, nil
		}
		body = b.policyAnswer(p, q.from)
	default:
		return nil, false, fmt.Errorf("%s: unknown route", route)
	}
	answer, err = json.Marshal(body)
	return answer, err == nil, err
}
