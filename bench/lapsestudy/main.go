// Command lapsestudy sets the renewal optimiser against one increase for all, at
// equal expected retention, on the public renewal offers of eudirectlapse.
package main

import (
	"cmp"
	"compress/gzip"
	"encoding/csv"
	"flag"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"

	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/steering"
	"github.com/vigie-pricing/vigie/schemas"
)

// In order of name, as attributes are.
var variables = []string{"polholder_BMCevol", "polholder_age", "policy_age", "prem_freqperyear", "vehicl_region"}

func main() {
	path := flag.String("data", "../shared/data/eudirectlapse.csv.gz", "the offers")
	flag.Parse()
	if err := study(*path); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// read renews each policy from its expiring premium, against its technical premium.
func read(path string) (offers []steering.Offer, renewals []*steering.Renewal, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	defer file.Close()
	text, err := gzip.NewReader(file)
	if err != nil {
		return nil, nil, err
	}
	rows, err := csv.NewReader(text).ReadAll()
	for line := 1; err == nil && line < len(rows); line++ {
		cell := func(name string) string { return rows[line][max(slices.Index(rows[0], name), 0)] }
		cents := func(name string) schemas.Cents {
			euros, failure := strconv.ParseFloat(cell(name), 64)
			err = cmp.Or(err, failure)
			return schemas.Cents(math.Round(100 * euros))
		}
		offer := steering.Offer{Increase: float64(cents("prem_final"))/float64(cents("prem_last")) - 1, Lapsed: cell("lapse") == "1"}
		var attributes schemas.Attributes
		for _, name := range variables {
			offer.Values, attributes = append(offer.Values, cell(name)), append(attributes, schemas.Attribute{Name: name, Value: cell(name)})
		}
		offers, renewals = append(offers, offer), append(renewals, steering.NewRenewal(strconv.Itoa(line), attributes, cents("prem_last"), cents("prem_pure")))
	}
	return offers, renewals, err
}

func study(path string) error {
	offers, renewals, err := read(path)
	if err != nil {
		return err
	}
	var model *steering.LapseModel
	for _, names := range [][]string{nil, variables} {
		if model, err = steering.FitLapses(names, offers); err != nil {
			return err
		}
		slope := model.Terms[1]
		fmt.Printf("With %d other variables the slope is %.2f (%.2f to %.2f), and the elasticity %.2f\n", len(names), slope.Coefficient, slope.Low, slope.High, model.Elasticity)
	}
	t := &render.Table{Header: []string{"flat increase", "retention", "its result", "optimised increase", "its result", "gain"}}
	for _, increase := range []float64{0, 0.025, 0.05, 0.1} {
		flat, err := (&steering.Campaign{Target: increase, Floor: increase, Cap: increase, Years: 1, Lapse: model}).Run(renewals, 0)
		if err != nil {
			return err
		}
		best, err := (&steering.Campaign{Floor: -0.05, Cap: 0.15, Lapse: model, Optimise: true, MinRetention: flat.Expected.Retention}).Run(renewals, 0)
		if err != nil {
			return err
		}
		euros := func(amount schemas.Cents) string {
			return render.Thousands(strconv.Itoa(int(math.Round(float64(amount) / 100))))
		}
		t.Add(fmt.Sprintf("%.1f%%", 100*increase), fmt.Sprintf("%.2f%%", 100*best.Expected.Retention), euros(flat.Expected.Result),
			fmt.Sprintf("%.1f%%", 100**best.Increase), euros(best.Expected.Result), euros(best.Expected.Result-flat.Expected.Result))
	}
	return t.Write(os.Stdout)
}
