package simulate

import (
	"math"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vigie-pricing/vigie/schemas"
)

const (
	// Of every 20 policies that are not fleets, 11 are vans and 9 are shops.
	vansPerRound, round = 11, 20

	policiesPerFleet       = 400
	fleetVehiclesPerPolicy = 0.4
	// A small book keeps a handful of fleets by making them smaller.
	fewestFleets, fewestPoliciesPerFleet, fewestVehicles = 6, 30, 5

	// openingLoad is how long the policies in force on the first day take to be recorded.
	openingLoad = time.Hour
)

// open lays out the places of the book. Whenever a policy leaves, a new one of
// the same product takes its place, so volumes stay level.
func (b *Book) open() {
	count := b.config.Policies
	sizes := fleetSizes(count)
	places := make([]policy, count)
	fleets := 0
	for i := range places {
		p := &places[i]
		switch {
		case fleets < len(sizes) && i == fleets*(count/len(sizes)):
			p.product, p.fleetSize = fleet, sizes[fleets]
			fleets++
		// Multiplying mixes the two products within a round.
		case i*vansPerRound%round < vansPerRound:
			p.product = van
		default:
			p.product = shop
		}
		p.term.From = b.config.From
		second := time.Duration(int64(i)*int64(openingLoad/time.Second)/int64(count)) * time.Second
		b.agenda.add(entry{at: midnight(b.config.From) + schemas.Instant(second), policy: p})
	}
}

// fleetSizes follow 50 plus a lognormal of median 60. Taking its quantiles, and
// not draws, gives even a few fleets the intended spread and total.
func fleetSizes(policies int) []int {
	count := min(max(policies/policiesPerFleet, fewestFleets), policies/fewestPoliciesPerFleet)
	law := distuv.LogNormal{Mu: math.Log(60), Sigma: 1.1}
	quantiles, total := make([]float64, count), 0.0
	for i := range quantiles {
		quantiles[i] = 50 + law.Quantile((float64(i)+0.5)/float64(count))
		total += quantiles[i]
	}
	sizes := make([]int, count)
	for i, q := range quantiles {
		sizes[i] = max(int(math.Round(q/total*fleetVehiclesPerPolicy*float64(policies))), fewestVehicles)
	}
	return sizes
}
