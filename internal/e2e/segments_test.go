package e2e

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
)

const zonedTariff = `{product: shop, valid_from: 2020-01-01, variables: {zone: {lookup: {attribute: town, table: zones.csv}}},
  covers: {fire: {components: {all: {frequency: {base: 5, factors: {zone: {levels: {north: 2}, other: 2}}},
    severity: {base: 1000, factors: {age: {bands: {0: 1, 10: 1, 20: 1}}}}}}}}}`

// Four shops each expect 10,000 euros in 2024. The north has 40 claims of 1,000, twice
// its due, and the south 20. So within = 60e6 / 40,000 = 1,500, between = (10,000 - 1,500)
// / 20,000 = 0.425, alpha = 0.85, and the north is 1.5 + 0.85 x 0.5 = 1.925.
func TestSegments(t *testing.T) {
	d := deployment.Start(t, deployment.Options{})
	folder := filepath.Dir(write(t, "zones.csv", "town,zone\n01,north\n02,south\n"))
	d.Vigie(0, "publish", write(t, "t.yaml", strings.Replace(zonedTariff, "zones.csv", filepath.Join(folder, "zones.csv"), 1)))
	contains(t, d.Vigie(1, "segments", "--product=shop", "--by=zone").Stderr, "no claim")
	var events [][]byte
	for i, claims := range []int{24, 16, 10, 10} {
		id, attributes := fmt.Sprint("S", i), fmt.Sprintf(`"town":"0%d","age":%d`, 1+i/2, 5+10*(i%2))
		events = append(events, shopTerm(id, 2024, 12000, attributes), shopTerm(id, 2025, 12000, attributes))
		for n := range claims {
			events = append(events, shopClaim(id, fmt.Sprint("c", n), "2024-12-31", "2024-12-31", 1000))
		}
	}
	d.Send(events)
	d.Sync()
	segments := func(parameters string) []map[string]any {
		return decode[struct{ Segments []map[string]any }](t, d.OK("/v1/credibility/segments?product=shop&"+parameters, nil)).Segments
	}
	rows := segments("by=zone")
	figuresAre(t, "the product", rows[0], map[string]float64{"expected_loss": 40000, "claims": 60, "exposure": 4, "credible": 1.5})
	figuresAre(t, "the north", rows[1], map[string]float64{"observed": 2, "credibility": 0.85, "correction": 1.925})
	figuresAre(t, "the south", rows[2], map[string]float64{"observed": 1, "correction": 1.075})
	figuresAre(t, "the north, capped", segments("by=zone&cap=400")[1], map[string]float64{"capped_cost": 16000, "gross_cost": 40000, "correction": 1.925})
	figuresAre(t, "the north, at the same level", segments("by=zone&keep_level=true")[1], map[string]float64{"correction": 1.925 / 1.5})
	// Within the zones, between = (3,200 - 3,000) / 20,000 = 0.01, so alpha = 1/16.
	const young = 1.925 + (2.4-1.925)/16
	figuresAre(t, "young shops of the north", segments("by=zone,band(age)")[2], map[string]float64{"observed": 2.4, "credibility": 0.0625, "correction": young})
	figuresAre(t, "the only cover", segments("by=cover")[1], map[string]float64{"expected_loss": 40000, "credible": 1.5})

	out := filepath.Join(t.TempDir(), "corrected.yaml")
	for by, want := range map[string]float64{"zone": 1.925, "zone,band(age)": young} {
		page := d.Vigie(0, "segments", "--product=shop", "--by="+by, "--out", out, "--valid-from=2024-12-31").Stdout
		contains(t, page, "192.5%")
		d.Vigie(0, "publish", out)
		near(t, "the expected loss corrected by "+by, decode[struct {
			Loss float64 `json:"expected_loss"`
		}](t, d.OK("/v1/policies/S0?on=2025-06-01", nil)).Loss, 10000*want, 0.011)
		d.Vigie(0, "publish", write(t, "back.yaml", strings.NewReplacer("zones.csv", filepath.Join(folder, "zones.csv"), "2020-01-01", "2024-12-31").Replace(zonedTariff)))
	}
	contains(t, d.Vigie(0, "segments", "--product=shop", "--by=zone").Stderr, "by another tariff")
	contains(t, d.Vigie(0, "segments", "--product=shop", "--by=zone", "--format=csv").Stdout, "zone,depth,exposure", "north,1,2,40,20000.00,")
	contains(t, d.Vigie(1, "segments", "--product=shop", "--by=cover", "--out", out, "--valid-from=2025-01-01").Stderr, "not an attribute", "was not written")
	contains(t, d.Vigie(0, "segments", "--product=shop", "--by=colour").Stderr, "no unit has a value")
	contains(t, d.Vigie(2, "segments", "--product=shop", "--by=a,b,c").Stderr, "one or two")
	contains(t, d.Vigie(1, "segments", "--product=boat", "--by=zone").Stderr, "no tariff")
}
