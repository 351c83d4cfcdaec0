// Package stories generates small, awkward books of business for differential
// tests: feed one to the service and to package naive, and compare the answers.
//
// Every event is valid, and no two versions of an event differ at one
// recorded_at unless one is a void. Dates and times come from small pools, so
// that the rules for ties are used all the time.
//
// Policy ids and product names hold the seed, so stories with different seeds
// can share a server; ask it [Story.ScopedRoutes] then.
package stories

import (
	"fmt"
	"math/rand/v2"
)

// Story is the input of one test and the questions to ask about it.
type Story struct {
	// Tariffs are YAML or JSON documents. Publish them in this order: the last
	// ones replace earlier ones.
	Tariffs [][]byte
	// Events are JSON lines without the newline, shuffled, some repeated.
	Events [][]byte
	// Routes are portfolio and policy routes. Some name unknown policies.
	Routes []string

	policyIDs  []string // every id that an event names, issued or not
	waitingIDs []string // those under which a claim may wait for its policy
}

// Generate returns the story of that seed, with that many policies and a few
// stray events for one that is never issued.
func Generate(seed uint64, policies int) Story { return generate(seed, policies, false) }

// GenerateLinked adds what needs the linker: reference data, and claims that name no policy.
func GenerateLinked(seed uint64, policies int) Story { return generate(seed, policies, true) }

func generate(seed uint64, policies int, linked bool) Story {
	g := &generator{seed: seed, linked: linked, rand: rand.New(rand.NewPCG(seed, 0))}
	g.drawDates()
	g.tariffs()
	for i := range policies {
		g.policy(fmt.Sprintf("s%d-p%d", seed, i))
	}
	g.strays(fmt.Sprintf("s%d-unknown", seed))
	if linked {
		g.links()
	}
	g.routes()

	events := g.story.Events
	g.rand.Shuffle(len(events), func(i, j int) { events[i], events[j] = events[j], events[i] })
	return g.story
}

// object is a JSON or YAML mapping. Never range over one while drawing: the
// story would depend on map order.
type object = map[string]any

type generator struct {
	seed   uint64
	linked bool
	rand   *rand.Rand
	dates  []string // this story's pool, sorted
	story  Story
}

func (g *generator) chance(percent int) bool { return g.rand.IntN(100) < percent }

// between includes both ends.
func (g *generator) between(low, high int) int { return low + g.rand.IntN(high-low+1) }

// pick draws one of the choices; repeating a choice gives it more weight.
func pick[T any](g *generator, choices ...T) T { return choices[g.rand.IntN(len(choices))] }

// must panics on an error: the generator has no input that could cause one.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
