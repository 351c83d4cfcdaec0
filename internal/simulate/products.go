package simulate

import "github.com/vigie-pricing/vigie/schemas"

// The positions of the products.
const (
	van = iota
	fleet
	shop
	productCount
)

// product is all that the simulator knows of a product beyond its technical tariff.
type product struct {
	name, idPrefix, tariffText string
	// attributes are drawn for each policy, and vehicleAttributes for each vehicle of a fleet.
	attributes, vehicleAttributes []*attribute
	// covers are sorted by name, as events hold them.
	covers []cover
	// markup takes the expected cost to the list premium. It is set so that AP/TP is near 1.
	markup float64
	// priceSigma spreads list premiums around the commercial tariff: it stands
	// for the rating variables that do not in fact bear on the risk.
	priceSigma float64
	// effectShape is that of the Gamma effect on a policy's frequency.
	effectShape float64
	// describe draws the attributes that have no list of levels.
	describe func(*dice, schemas.Date) schemas.Attributes
	// changeRisk draws the attribute patch of the product's commonest amendment.
	changeRisk        func(*dice, schemas.Date) schemas.Attributes
	riskChangePerYear float64
}

type cover struct {
	name string
	// takeUp is the share of policies that hold it.
	takeUp float64
	// bias is how far the commercial tariff strays from the true cost.
	bias float64
	law  *claimLaw
}

const vansReplacedPerYear = 0.2

var products = [productCount]*product{
	van: {
		name: "van", idPrefix: "VAN-", tariffText: vanTariff,
		attributes: []*attribute{vanActivity, retailChannel, energy, parking, zone},
		covers: []cover{
			{"damage", 0.75, 0.92, &damageLaw},
			{"glass", 0.9, 1.5, &glassLaw},
			{"liability", 1, 0.97, &vanLiabilityLaw},
			{"theft", 0.65, 1.1, &theftLaw},
		},
		markup: 1.73, priceSigma: 0.2, effectShape: 3,
		describe: func(d *dice, day schemas.Date) schemas.Attributes {
			return schemas.Attributes{firstRegistration(day, ageInService(d, vansReplacedPerYear))}
		},
		changeRisk: func(d *dice, day schemas.Date) schemas.Attributes {
			return schemas.Attributes{energy.draw(d), firstRegistration(day, ageWhenBought(d))}
		},
		riskChangePerYear: vansReplacedPerYear,
	},
	fleet: {
		name: "fleet", idPrefix: "FLT-", tariffText: fleetTariff,
		attributes:        []*attribute{fleetActivity, fleetChannel, zone},
		vehicleAttributes: []*attribute{category, energy},
		covers: []cover{
			{"damage", 0.85, 0.95, &damageLaw},
			{"glass", 0.95, 1.25, &glassLaw},
			{"liability", 1, 0.97, &fleetLiabilityLaw},
		},
		markup: 1.7, priceSigma: 0.08, effectShape: 6.25,
	},
	shop: {
		name: "shop", idPrefix: "SHP-", tariffText: shopTariff,
		attributes: []*attribute{shopActivity, retailChannel, deductible, zone},
		covers: []cover{
			{"fire", 1, 0.9, &fireLaw},
			{"glass", 0.7, 1.25, &glassLaw},
			{"liability", 1, 1.15, &shopLiabilityLaw},
			{"theft", 0.75, 1.12, &theftLaw},
			{"water", 0.95, 0.92, &waterLaw},
		},
		markup: 1.85, priceSigma: 0.35, effectShape: 2,
		describe:          drawPremises,
		changeRisk:        drawPremises,
		riskChangePerYear: 0.08,
	},
}

func drawPremises(d *dice, _ schemas.Date) schemas.Attributes {
	return schemas.Attributes{floorArea(d)}
}

// coverSet has a bit for each of a product's covers.
type coverSet uint8

func (s coverSet) has(cover int) bool { return s&(1<<cover) != 0 }

func (p *product) drawCovers(d *dice) coverSet {
	var held coverSet
	for i, c := range p.covers {
		if d.chance(c.takeUp) {
			held |= 1 << i
		}
	}
	return held
}
