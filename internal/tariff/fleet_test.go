package tariff_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

func TestFlatRatesAndPooling(t *testing.T) {
	const covers = `covers: {c: {large_loss: 2, components: {
  flat: {frequency: {base: 0.04}, flat_rate: {convention: irsa, liability_share: 0.9}},
  other: {frequency: {base: 0.12}, severity: {base: 1500}, pooling: 1.25}}}}
`
	// 0.04 x 1,950 x 0.9, which no large loss touches, and 2 x 0.12 x 1,500 x 1.25.
	equal(t, "in 2024", outcome(must(compile(covers)), risk()), "520.20")
	var shown []tariff.Choice
	van := must(compile(covers))
	for _, component := range explain(van, published(van, risk(), held("c", 0, 0))).Covers[0].Components {
		shown = append(shown, component.Severity.Factors...)
	}
	equal(t, "explained", fmt.Sprint(shown), "[{liability_share 0.9 irsa 0.9} {pooling 1.25 1.25 1.25}]")
	straddling := risk()
	straddling.Term = schemas.Period{From: day("2026-07-02"), To: day("2027-07-02")}
	// 183 days at 2,030 and 182 at 2,395 make 2,212.
	equal(t, "over two years", outcome(must(compile("conventions: {irsa: {2027: 2395}}\n"+covers)), straddling), "529.63")

	const distance = "variables: {d: {claim_distance: {table: t.csv}}}\n"
	for want, c := range map[string][2]string{
		"from 0 to 1":                      {strings.Replace(covers, "0.9", "90", 1)},
		"must be a year":                   {"conventions: {irsa: {next: 1}}\n" + covers},
		"the convention sets":              {strings.Replace(covers, "flat_rate", "pooling: 2, flat_rate", 1)},
		`line 3: "Lyon" is not a postcode`: {distance + covers, "postcode,latitude,longitude\n75000,48,2\nLyon,45,4\n"},
		"not a latitude and a longitude":   {distance + covers, "postcode;latitude;longitude\n75000;6862000;652000\n"},
	} {
		if _, err := compile(c[0], c[1]); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
