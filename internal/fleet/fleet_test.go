package fleet_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/book"
	"github.com/vigie-pricing/vigie/internal/fleet"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/schemas"
	"github.com/vigie-pricing/vigie/state"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var paris, lyon = fleet.Point{Latitude: 48.8566, Longitude: 2.3522}, fleet.Point{Latitude: 45.7640, Longitude: 4.8357}

func TestDistances(t *testing.T) {
	brest, nice := fleet.Point{Latitude: 48.3904, Longitude: -4.4861}, fleet.Point{Latitude: 43.7102, Longitude: 7.2620}
	if a, b := fleet.Kilometres(paris, lyon), fleet.Kilometres(brest, nice); math.Abs(a-391.50) > 0.01 || math.Abs(b-1043.73) > 0.01 || fleet.Kilometres(lyon, lyon) > 0.001 {
		t.Errorf("Paris to Lyon is %v km, and Brest to Nice %v", a, b)
	}
	table := fleet.Postcodes{"69000": lyon, "01400": paris}
	for text, want := range map[string]bool{"69000": true, "69453 LYON CEDEX 06": true, "1400": true, "99999 NON PRECISE": false, "NC": false, "ILLISIBLE": false, "": false} {
		if _, located := table.Locate(state.Place{Postcode: text, Latitude: "0", Longitude: "0"}); located != want {
			t.Errorf("%q: located is %v", text, located)
		}
	}
	for metres, want := range map[int64]string{149_999: "idf_under_150", 150_000: "idf_150_to_300", 300_000: "idf_150_to_300", 1_000_000: "idf_over_300", 1_000_001: "international"} {
		if got := fleet.DistanceBand(state.Place{Postcode: "92100"}, 2*metres, 2); got != want {
			t.Errorf("%d metres are %s, want %s", metres, got, want)
		}
	}
	if fleet.DistanceBand(state.Place{Latitude: "45,76", Longitude: "4,83"}, 1, 1) != "province_under_150" || fleet.DistanceBand(state.Place{}, 0, 0) != "" {
		t.Error("Lyon is in the provinces, and no claim gives no band")
	}
}

func TestRecourse(t *testing.T) {
	c := fleet.MarketConventions()
	if flat, actual := c.Recourse(2023, 4000_00, 0.5), c.Recourse(2023, 6500_00, 0.5); flat != 888_00 || actual != 3250_00 {
		t.Errorf("the recourse is %s under the limit, and %s at it", flat, actual)
	}
	if c.IRCA.In(2030) != 1200_00 || c.IRCA.In(2000) != 1480_00 {
		t.Error("a year with no amount takes the nearest before it, or the first")
	}
	table, err := os.ReadFile("../../../shared/data/freIRSA.csv")
	if err != nil && os.Getenv("CI") == "" {
		t.Skip("the published amounts are not beside the project")
	}
	for _, row := range must(csv.NewReader(strings.NewReader(string(must(table, err)))).ReadAll())[1:] {
		if got := c.IRSA.In(must(strconv.Atoi(row[0]))); got != must(schemas.ParseCents(row[1])) || c.IRSALimit != must(schemas.ParseCents(row[2])) {
			t.Errorf("%v is published, and the amount is %s", row, got)
		}
	}
}

func TestClassesAndPooling(t *testing.T) {
	study := fleet.ClaimStudy{Conventions: fleet.MarketConventions(), LiabilityCovers: []string{"rc"}, MaterialCap: 10_000_00, BodilyCap: 50_000_00}
	for _, c := range []struct {
		euros   schemas.Cents
		details string
		chosen  bool
	}{
		{900, "damage=4000 liability=50", true}, {1776, "", true}, {1200, "aipp=0", true}, {0, "damage=1", true},
		{1776, "convention=none", true}, {16_000, "damage=16000", true}, {18_224, "", false}, {80_000, "nature=bodily", true}, {20_000, "aipp=3", false},
	} {
		claim := &schemas.Claim{Cover: "rc", Occurred: schemas.NewDate(2023, 5, 1)}
		for pair := range strings.FieldsSeq(c.details) {
			name, value, _ := strings.Cut(pair, "=")
			claim.Details = append(claim.Details, schemas.Attribute{Name: name, Value: value})
		}
		study.Add(claim, 100*c.euros, c.chosen)
	}
	var got string
	for _, c := range study.Analysis().Classes {
		got += fmt.Sprintf("%s %d %s %.2f %s %d %s %.4f; ", c.Class, c.Claims, c.Incurred, c.MeanShare, c.Due, c.Large, c.Capped, c.Pooling)
	}
	// The product's material claims cost 36,000 and 21,776 once capped; its bodily ones 100,000 and 70,000.
	if want := "irsa 2 2676.00 0.75 2664.00 0 2676.00 1.0000; material 2 17776.00 1.00 16000.00 1 11776.00 1.6532; " +
		"irca 1 1200.00 1.00 1200.00 0 1200.00 1.0000; bodily 1 80000.00 1.00 0.00 1 50000.00 1.4286; "; got != want {
		t.Errorf("\n got %s\nwant %s", got, want)
	}
}

func TestAdjustment(t *testing.T) {
	contract := func(what, day, more string) string {
		return fmt.Sprintf(`"kind":"contract","type":%q,"effective":%q%s`, what, day, more)
	}
	move := func(what, day, plate string) string {
		return fmt.Sprintf(`"kind":"vehicle","type":%q,"effective":%q,"plate":%q,"attributes":{"category":"car"}`, what, day, plate)
	}
	issue := func(more string) string {
		return contract("issue", "2020-01-01", `,"product":"p","rates":{"car":{"rc":{"premium":366}}}`+more)
	}
	// A day costs one euro in 2020. C is on risk for its last 184 days, and D for its last 31.
	vehicles := []string{move("enter", "2020-01-01", "A"), move("enter", "2020-01-01", "B"), move("enter", "2020-07-01", "C"), move("enter", "2020-12-01", "D")}
	const half = `,"adjustment":"half_difference"`
	for name, c := range map[string]struct {
		events []string
		on     string
		// The deposit, the adjustment, and that so far.
		want [3]schemas.Cents
	}{
		"pro rata":        {[]string{issue("")}, "2020-07-10", [3]schemas.Cents{732_00, 215_00, 10_00}},
		"half difference": {[]string{issue(half)}, "2020-07-10", [3]schemas.Cents{732_00, 366_00, 96_00}},
		"a refund":        {[]string{issue(half), move("exit", "2020-12-31", "A"), move("exit", "2020-12-31", "B"), move("exit", "2020-12-31", "C")}, "2020-01-01", [3]schemas.Cents{732_00, -183_00, 0}},
		"declared":        {[]string{issue(`,"declared":{"car":5}`)}, "2020-01-10", [3]schemas.Cents{1830_00, -883_00, -30_00}},
		"a stale count":   {[]string{issue(`,"declared":{"car":5}`), contract("renew", "2021-01-01", "")}, "2021-03-01", [3]schemas.Cents{1464_00, 0, 0}},
		"cancelled":       {[]string{issue(""), contract("cancel", "2020-07-01", "")}, "2020-09-01", [3]schemas.Cents{732_00, -368_00, -126_00}},
		"a new rate":      {[]string{issue(""), contract("amend", "2020-12-01", `,"rates":{"car":{"rc":{"premium":732}}}`)}, "2020-12-01", [3]schemas.Cents{732_00, 339_00, 159_00}},
		"a short term":    {[]string{issue(half + `,"expiry":"2020-08-01"`)}, "2020-01-01", [3]schemas.Cents{426_00, 106_50, 0}},
	} {
		b := must(book.Open(book.Memory{}, nil))
		for i, fields := range append(c.events, vehicles...) {
			event := must(schemas.ParseEvent(fmt.Appendf(nil, `{"policy_id":"F","event_id":"%d","recorded_at":"2020-01-01T00:00:00Z",%s}`, i, fields), 0))
			must(0, b.Apply(int64(i), "F", string(records.AppendEventEntry(nil, 1, &event)), new(book.Collector)))
		}
		a := must(b.Adjustment("F", must(schemas.ParseDate(c.on))))
		if got := [3]schemas.Cents{a.Deposit, a.Adjustment, a.SoFar}; got != c.want || a.Lines[0].Settlement != a.Settlement {
			t.Errorf("%s: %v, want %v; the lines are %+v", name, got, c.want, a.Lines)
		}
		// Cover from 1 July 2020 to the end of that year is 184/366 of it.
		if years := a.Lines[0].VehicleYears - 2 - 31.0/366; name == "pro rata" && math.Abs(years-0.50273) > 5e-6 {
			t.Errorf("C was exposed for %v years", years)
		}
	}
}
