package main

import (
	"compress/gzip"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/vigie-pricing/vigie/internal/credibility"
	"github.com/vigie-pricing/vigie/internal/glm"
)

const firstYear, testYear = 2006, 2010

// record is the numeric columns of a row.
type record map[string]float64

func readRecords(path string) (records []record, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := gzip.NewReader(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	rows, err := csv.NewReader(text).ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for i := 1; i < len(rows); i++ {
		r := record{}
		for at, name := range rows[0] {
			if x, err := strconv.ParseFloat(rows[i][at], 64); err == nil {
				r[name] = x
			}
		}
		records = append(records, r)
	}
	return records, nil
}

// policyYear is a row of the fund with its claims.
type policyYear struct {
	record
	claims []float64
}

func readFund(folder string) ([]*policyYear, error) {
	policies, err := readRecords(filepath.Join(folder, "lgpif_policy.csv.gz"))
	if err != nil {
		return nil, err
	}
	claims, err := readRecords(filepath.Join(folder, "lgpif_claims.csv.gz"))
	if err != nil {
		return nil, err
	}
	rows, byKey := make([]*policyYear, len(policies)), map[[2]float64]*policyYear{}
	for i, r := range policies {
		rows[i] = &policyYear{record: r}
		byKey[[2]float64{r["PolicyNum"], r["Year"]}] = rows[i]
	}
	for _, c := range claims {
		if row := byKey[[2]float64{c["PolicyNum"], c["Year"]}]; row != nil {
			row.claims = append(row.claims, c["Claim"])
		}
	}
	return rows, nil
}

// ratingFactors leave out the premium and the no-claim credit, which reflect the policy's claims.
func ratingFactors(r record) *mat.VecDense {
	x := []float64{1, r["LnCoverage"], r["lnDeduct"], r["TypeCity"], r["TypeCounty"], r["TypeMisc"], r["TypeSchool"], r["TypeTown"]}
	return mat.NewVecDense(len(x), x)
}

// fitTariff is a quasi-Poisson GLM of yearly cost on the years before the test, by Newton's method.
func fitTariff(rows []*policyYear) (func(record) float64, error) {
	n := ratingFactors(nil).Len()
	beta := mat.NewVecDense(n, nil)
	beta.SetVec(0, 15) // from above, where Newton's steps cannot overshoot
	expected := func(r record) float64 { return math.Exp(mat.Dot(beta, ratingFactors(r))) }
	for range 100 {
		information, score, step := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
		for _, row := range rows {
			if row.record["Year"] < testYear {
				x, mu := ratingFactors(row.record), expected(row.record)
				information.SymRankOne(information, mu, x)
				score.AddScaledVec(score, floats.Sum(row.claims)-mu, x)
			}
		}
		if err := step.SolveVec(information, score); err != nil {
			return nil, err
		}
		if beta.AddVec(beta, step); mat.Norm(step, 2) < 1e-9 {
			return expected, nil
		}
	}
	return nil, fmt.Errorf("the a priori tariff does not converge")
}

func reportFund(folder string) error {
	rows, err := readFund(folder)
	if err != nil {
		return err
	}
	tariff, err := fitTariff(rows)
	if err != nil {
		return err
	}
	if err := compareOnFund("a GLM's expected cost", rows, tariff); err != nil {
		return err
	}
	return compareOnFund("the sum insured", rows, func(r record) float64 { return r["BCcov"] / 1e6 })
}

func compareOnFund(basis string, rows []*policyYear, weight func(record) float64) error {
	d, ids := &credibility.Data{Periods: testYear - firstYear}, map[float64]int{}
	var tested []int
	var weights, costs []float64
	for _, row := range rows {
		id, known := ids[row.record["PolicyNum"]]
		if !known {
			id = len(ids)
			ids[row.record["PolicyNum"]], d.Weights = id, append(d.Weights, make([]float64, d.Periods)...)
		}
		period := int(row.record["Year"]) - firstYear
		if period == d.Periods {
			tested, weights, costs = append(tested, id), append(weights, weight(row.record)), append(costs, floats.Sum(row.claims))
			continue
		}
		d.Weights[id*d.Periods+period] = weight(row.record)
		for _, amount := range row.claims {
			d.Claims = append(d.Claims, credibility.Claim{Policy: id, Period: period, Amount: amount})
		}
	}
	all, err := forecasts(d)
	if err != nil {
		return err
	}
	n := len(tested)
	fmt.Printf("\nThe property fund, weighted by %s: %d policies cost %.0f in %d, the dearest %.0f\n\n", basis, n, floats.Sum(costs), testYear, floats.Max(costs))
	fmt.Println("| Method | Cap | RMSE | MAE | Gini | Gini over a priori | Predicted / actual |\n|---|--:|--:|--:|--:|--:|--:|")
	for _, f := range all {
		ratios, predicted, limit := make([]float64, n), make([]float64, n), "-"
		for i, id := range tested {
			ratios[i], predicted[i] = f.ratios[id], f.ratios[id]*weights[i]
		}
		if f.limit > 0 {
			limit = fmt.Sprintf("%.0f", f.limit)
		}
		fmt.Printf("| %s | %s | %.0f | %.0f | %.3f | %.3f | %.3f |\n", f.method, limit, rmse(predicted, costs), floats.Distance(predicted, costs, 1)/float64(n),
			glm.Gini(predicted, slices.Repeat([]float64{1}, n), costs), glm.Gini(ratios, weights, costs), floats.Sum(predicted)/floats.Sum(costs))
	}
	return nil
}
