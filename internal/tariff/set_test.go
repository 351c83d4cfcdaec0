package tariff_test

import (
	"testing"

	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

func TestSet(t *testing.T) {
	version := func(number int64, from, note string) tariff.Version {
		text := "product: van\nvalid_from: " + from + legal + " # " + note
		return tariff.Version{Tariff: must(tariff.Parse([]byte(text), nil)), Number: number}
	}
	earlier := tariff.Set{}.With(version(1, "2024-07-01", "a")).With(version(2, "2024-01-01", "a"))
	set := earlier.With(version(3, "2024-07-01", "b"))
	for _, c := range []struct {
		set    tariff.Set
		on     string
		number int64
		until  schemas.Date
	}{
		{set, "2023-12-31", 0, day("2024-01-01")}, {set, "2024-06-30", 2, day("2024-07-01")},
		{set, "2024-07-01", 3, schemas.LastDate}, {earlier, "2024-07-01", 1, schemas.LastDate},
	} {
		v, until := c.set.On("van", day(c.on))
		equal(t, c.on, v.Number, c.number)
		equal(t, c.on, until, c.until)
	}
	equal(t, "versions", len(set.Versions()), 2)
	equal(t, "holds the new", set.Holds(version(0, "2024-07-01", "b").Tariff), true)
	equal(t, "holds the replaced", set.Holds(version(0, "2024-07-01", "a").Tariff), false)
}
