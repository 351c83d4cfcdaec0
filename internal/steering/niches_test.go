package steering

import (
	"fmt"
	"slices"
	"testing"

	"github.com/vigie-pricing/vigie/schemas"
)

func TestEveryPairMeetsInASmallGrouping(t *testing.T) {
	levels := map[string]int{"a": 65, "b": 20, "c": 14, "d": 5, "e": 3, "f": 3, "band(g)": 3, "g": 30, "constant": 1, "date": 8000, "policy_id": 50}
	groupings, wanted := NicheGroupings(levels), []string{"a", "b", "c", "d", "e", "f", "band(g)"}
	for _, grouping := range groupings {
		rows := 1
		for _, name := range grouping {
			if rows *= levels[name]; !slices.Contains(wanted, name) || rows > 10_000 {
				t.Errorf("%v has %s, and %d rows so far", grouping, name, rows)
			}
		}
	}
	for _, one := range wanted {
		for _, other := range wanted {
			if !slices.ContainsFunc(groupings, func(g []string) bool { return slices.Contains(g, one) && slices.Contains(g, other) }) {
				t.Errorf("%s and %s never meet in %v", one, other, groupings)
			}
		}
	}
}

func TestAPairIsListedOnlyIfItSaysMore(t *testing.T) {
	// The north pays 20% less whatever the trade; in the south, taxis alone do.
	f := NicheFinder{Product: "van"}
	var cells []Cell
	for _, zone := range []string{"north", "south", "west", "east"} {
		for _, trade := range []string{"taxi", "craft"} {
			premium := schemas.Cents(100_000)
			if zone == "north" || zone == "south" && trade == "taxi" {
				premium = 80_000
			}
			cells = append(cells, Cell{[]string{zone, trade}, Amounts{50, premium, 100_000}})
		}
	}
	f.Add([]string{"zone", "trade"}, cells)
	f.Add([]string{"zone", "trade"}, cells)
	under, _ := RankNiches(f.Niches(30), 10)
	var got []string
	for _, niche := range under {
		got = append(got, fmt.Sprint(niche.Segment, " ", niche.Gap))
	}
	// The product is at 92.5%.
	if want := []string{"map[zone:north] -250.00", "map[trade:taxi zone:south] -125.00", "map[trade:taxi] -100.00", "map[zone:south] -50.00"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
