package simulate

import (
	"fmt"
	"math"
	"strconv"

	"github.com/vigie-pricing/vigie/schemas"
)

// attribute is one with a closed list of levels, which can define a segment.
type attribute struct {
	name   string
	levels []level
}

type level struct {
	name string
	// share is the level's part of the business written; those of an attribute sum to 1.
	share float64
	// bias is how far the commercial tariff strays from the true cost: below 1, it under-prices.
	bias float64
}

var (
	zone = &attribute{"zone", []level{
		{"paris", 0.2, 0.93}, {"north", 0.22, 1}, {"east", 0.18, 1.02}, {"south", 0.22, 0.99}, {"west", 0.18, 1.1},
	}}
	retailChannel = &attribute{"channel", []level{{"agent", 0.5, 1}, {"broker", 0.35, 1}, {"direct", 0.15, 0.9}}}
	fleetChannel  = &attribute{"channel", []level{{"agent", 0.25, 1}, {"broker", 0.7, 1}, {"direct", 0.05, 0.9}}}

	vanActivity = &attribute{"activity", []level{
		{"craft", 0.38, 1.08}, {"haulage", 0.25, 0.78}, {"taxi", 0.17, 1.03}, {"private_hire", 0.12, 1.3}, {"ambulance", 0.08, 1.05},
	}}
	fleetActivity = &attribute{"activity", []level{
		{"services", 0.3, 1.08}, {"construction", 0.25, 1.02}, {"own_goods", 0.2, 1.03}, {"haulage", 0.15, 0.82}, {"passengers", 0.1, 1},
	}}
	shopActivity = &attribute{"activity", []level{
		{"retail", 0.32, 1.05}, {"restaurant", 0.24, 0.88}, {"bakery", 0.1, 0.97}, {"workshop", 0.16, 1}, {"office", 0.18, 1.25},
	}}

	parking    = &attribute{"parking", []level{{"garage", 0.3, 1.06}, {"yard", 0.35, 1}, {"street", 0.35, 0.96}}}
	energy     = &attribute{"energy", []level{{"diesel", 0.68, 1}, {"petrol", 0.2, 1.02}, {"electric", 0.12, 0.93}}}
	category   = &attribute{"category", []level{{"car", 0.52, 1.04}, {"van", 0.42, 1}, {"truck", 0.06, 0.88}}}
	deductible = &attribute{"deductible", []level{{"380", 0.6, 0.96}, {"750", 0.28, 1.05}, {"1500", 0.12, 1.12}}}
)

func (a *attribute) draw(d *dice) schemas.Attribute {
	left, i := d.Float64(), 0
	for ; i < len(a.levels)-1 && left >= a.levels[i].share; i++ {
		left -= a.levels[i].share
	}
	return schemas.Attribute{Name: a.name, Value: a.levels[i].name}
}

// commercialBias multiplies the biases of the levels that a unit has.
func commercialBias(attributes []*attribute, unit schemas.Attributes) float64 {
	bias := 1.0
	for _, a := range attributes {
		value := unit.Get(a.name)
		for _, l := range a.levels {
			if l.name == value {
				bias *= l.bias
			}
		}
	}
	return bias
}

// firstRegistration dates a vehicle that is so many years old on a day.
func firstRegistration(day schemas.Date, ageYears float64) schemas.Attribute {
	const oldestYears = 25
	born := day - schemas.Date(min(ageYears, oldestYears)*daysPerYear)
	return schemas.Attribute{Name: "first_registration", Value: born.String()}
}

// ageWhenBought is in years: half of the vehicles are bought new.
func ageWhenBought(d *dice) float64 {
	if d.chance(0.5) {
		return 0
	}
	return 0.5 + 2*d.ExpFloat64()
}

// ageInService is the age of a vehicle met at random, when vehicles are replaced
// at a yearly rate. Starting from it, the book neither ages nor grows younger.
func ageInService(d *dice, replacedPerYear float64) float64 {
	return ageWhenBought(d) + d.ExpFloat64()/replacedPerYear
}

// floorArea is in square metres, in steps of 5.
func floorArea(d *dice) schemas.Attribute {
	const mean, step = 120, 5
	return schemas.Attribute{Name: "area", Value: strconv.Itoa(step * int(math.Ceil(mean*d.lognormal(0.75)/step)))}
}

// intermediary is who sold a policy.
type intermediary struct {
	// name is empty for a direct sale.
	name string
	// discount is the mean rate that it gives to new business.
	discount float64
}

var (
	agents  = intermediaries("agent", 40, 0.27)
	brokers = intermediaries("broker", 25, 0.33)
)

// intermediaries range evenly from thrifty to generous.
func intermediaries(channel string, count int, meanDiscount float64) []intermediary {
	const spread = 0.1
	list := make([]intermediary, count)
	for i := range list {
		list[i] = intermediary{fmt.Sprintf("%s-%02d", channel, i+1), meanDiscount + spread*(float64(i)/float64(count-1)-0.5)}
	}
	return list
}

func drawIntermediary(d *dice, channel string) intermediary {
	switch channel {
	case "agent":
		return agents[d.IntN(len(agents))]
	case "broker":
		return brokers[d.IntN(len(brokers))]
	}
	return intermediary{discount: 0.17}
}
