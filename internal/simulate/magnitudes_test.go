package simulate

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

const largePolicies = 20_000

var largeBook struct {
	once   sync.Once
	book   *Book
	events []*schemas.Event
}

// large is three years of a book of the demonstration's size, with the events that stand.
func large(t *testing.T) (*Book, []*schemas.Event) {
	t.Helper()
	largeBook.once.Do(func() {
		b, events := run(t, Config{Seed: 1, Policies: largePolicies, From: start}, 3)
		largeBook.book, largeBook.events = b, standing(events)
	})
	return largeBook.book, largeBook.events
}

func TestVolumesAreLevel(t *testing.T) {
	b, events := large(t)
	want := map[string]float64{"van": 0.55 * largePolicies, "shop": 0.45 * largePolicies, "fleet": 0.4 * largePolicies}
	for _, y := range b.Truth().Years {
		near(t, fmt.Sprint(y.Product, " exposure in ", y.Year), y.ExposureYears/want[y.Product], 1, 0.03)
	}
	renewals := map[string]float64{}
	for _, e := range events {
		if e.Type == schemas.TypeRenew {
			renewals[e.Effective.String()[:7]]++
		}
	}
	for _, month := range []string{"2023-01", "2023-07", "2024-01", "2025-10"} {
		near(t, "share renewed in "+month, renewals[month]/largePolicies, 1.0/12, 0.01)
	}
	if sizes := fleetSizes(2000); len(sizes) < 5 || slices.Max(sizes) < 3*slices.Min(sizes) {
		t.Errorf("a small book has the fleets %v, want a handful of uneven size", sizes)
	}
}

// The ranges are those of French studies of commercial vans (technical price
// about 1,560 euros; private hire far over-priced, haulage under) and of
// multi-risk (discounts about 21%; new business about 10% under the average, and
// quartiles of AP/TP at 0.74 and 0.98).
func TestPrices(t *testing.T) {
	b, events := large(t)
	type contract struct {
		product    int
		attributes schemas.Attributes
	}
	contracts, sums := map[string]contract{}, quotients{}
	var rater tariff.Rater
	var shopRatios []float64
	for _, e := range events {
		c, known := contracts[e.PolicyID]
		if e.Type == schemas.TypeIssue {
			c.product, known = slices.IndexFunc(products[:], func(p *product) bool { return p.name == e.Product }), true
		}
		if e.Kind != schemas.KindContract || !known {
			continue
		}
		c.attributes = c.attributes.AppendPatched(nil, e.Attributes)
		contracts[e.PolicyID] = c
		if e.Expiry == 0 {
			continue
		}
		unit, covers := c.attributes, e.Covers
		if e.Fleet {
			unit = unit.AppendPatched(nil, schemas.Attributes{{Name: "category", Value: "van"}})
			covers = slices.DeleteFunc(slices.Clone(covers), func(c schemas.Cover) bool { return c.Category != "van" })
		}
		rater.Load(b.tariffs[c.product], tariff.Risk{Attributes: unit, Term: schemas.Period{From: e.Effective, To: e.Expiry}})
		var total schemas.Amounts
		for _, price := range rater.AppendPrices(nil, covers) {
			total.Add(&price.Amounts, 1)
		}
		name, premium, technical := products[c.product].name, total.Premium.Euros(), total.TechnicalPrice.Euros()
		for _, segment := range []string{name, name + " " + unit.Get("activity"), name + " " + e.Effective.String()[:4]} {
			sums.add(segment, premium, technical)
		}
		if e.Type == schemas.TypeIssue && e.Inception == 0 {
			sums.add(name+" new", premium, technical)
		}
		if c.product == shop {
			shopRatios = append(shopRatios, premium/technical)
		}
		sums.add(name+" price", technical, 1)
		sums.add("discount", (total.ListPremium - total.Premium).Euros(), total.ListPremium.Euros())
	}
	for _, segment := range []string{"van", "van 2023", "van 2025", "shop", "shop 2023", "shop 2025"} {
		near(t, segment+" AP/TP", sums.of(segment), 1, 0.03)
	}
	near(t, "fleet AP/TP", sums.of("fleet"), 1, 0.1)
	between(t, "haulage AP/TP", sums.of("van haulage"), 0.72, 0.87)
	between(t, "private hire AP/TP", sums.of("van private_hire"), 1.25, 1.5)
	between(t, "new shops AP/TP", sums.of("shop new"), 0.85, 0.94)
	between(t, "van technical price", sums.of("van price"), 1200, 1800)
	between(t, "fleet technical price", sums.of("fleet price"), 440, 600)
	between(t, "shop technical price", sums.of("shop price"), 650, 900)
	between(t, "discount", sums.of("discount"), 0.16, 0.24)
	slices.Sort(shopRatios)
	near(t, "first quartile of shops", stat.Quantile(0.25, stat.Empirical, shopRatios, nil), 0.74, 0.1)
	near(t, "median of shops", stat.Quantile(0.5, stat.Empirical, shopRatios, nil), 0.98, 0.05)
}

// The ranges are those of French studies of open fleets (liability 42% of files
// and glass 27%; 4.8% of vehicles unrecognised) and of commercial vans (40% of
// liability files nil; 3% of claims above 10,000 euros).
func TestClaimsAndMovements(t *testing.T) {
	b, events := large(t)
	shares, current, clients := quotients{}, map[string]*schemas.Event{}, map[string]string{}
	for _, e := range events {
		lateDays := schemas.DateOf(e.RecordedAt.Time()) - e.Effective
		switch {
		case e.Kind == schemas.KindClaim:
			current[e.ClaimID] = e
		case e.Type == schemas.TypeEnter:
			shares.count("unrecognised", e.Attributes.Get("energy") == "")
		case e.Type == schemas.TypeExit:
			shares.count("late", lateDays > 3)
		case e.Type == schemas.TypeAmend:
			shares.count("backdated", lateDays > 0)
		case e.Type == schemas.TypeRenew:
			shares.count("in advance", lateDays < 0)
		case e.Type == schemas.TypeIssue:
			shares.count("second product", clients[e.ClientID] != "" && clients[e.ClientID] != e.Product)
			clients[e.ClientID] = e.Product
		}
	}
	for _, e := range current {
		switch {
		case e.Occurred >= start.AddYears(1):
		case e.Plate != "":
			shares.count("fleet liability", e.Cover == "liability")
			shares.count("fleet glass", e.Cover == "glass")
		case strings.HasPrefix(e.PolicyID, "VAN-") && e.Cover == "liability":
			shares.count("nil", e.Incurred() == 0)
			shares.add("delay", float64(e.Reported-e.Occurred), 1)
			if e.Incurred() > 0 {
				shares.count("large", e.Incurred() > 10_000_00)
			}
		}
	}
	near(t, "fleet files on liability", shares.of("fleet liability"), 0.42, 0.07)
	near(t, "fleet files on glass", shares.of("fleet glass"), 0.27, 0.05)
	near(t, "unrecognised vehicles", shares.of("unrecognised"), 0.048, 0.01)
	near(t, "late movements", shares.of("late"), 0.05, 0.012)
	near(t, "turnover", shares["late"].below/3/(fleetVehiclesPerPolicy*largePolicies), 0.26, 0.03)
	near(t, "nil van liability files", shares.of("nil"), 0.4, 0.03)
	near(t, "large van liability claims", shares.of("large"), 0.04, 0.02)
	near(t, "days to report van liability", shares.of("delay"), 14, 1.5)
	near(t, "backdated amendments", shares.of("backdated"), 0.2, 0.03)
	between(t, "renewals recorded in advance", shares.of("in advance"), 0.99, 1)
	between(t, "policies that are a client's second", shares.of("second product"), 0.08, 0.16)
	for _, y := range b.Truth().Years {
		if y.LargeClaims == 0 {
			t.Errorf("%s had no large claim in %d", y.Product, y.Year)
		}
	}
}

func TestSharesOfLevelsSumToOne(t *testing.T) {
	for _, p := range products {
		for _, a := range slices.Concat(p.attributes, p.vehicleAttributes) {
			total := 0.0
			for _, l := range a.levels {
				total += l.share
			}
			near(t, p.name+" "+a.name, total, 1, 1e-9)
		}
	}
}
