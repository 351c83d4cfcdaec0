package main

import (
	"fmt"
	"math/rand/v2"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/vigie-pricing/vigie/schemas"
)

const (
	mostTimesTold = 1.25
	trialsPerRun  = 20
	// restDays let the claims of one rise be reported before the next begins.
	restDays = 50
)

// row is a rise to detect, with the days to beat from a separate simulation
// with known expected claims.
type row struct {
	claimsPerYear, rise float64
	target              rivals
}

// rivals are mean days to detection.
type rivals struct{ told, quarterly, monthly float64 }

var rows = []row{
	{100, 0.5, rivals{219, 402, 293}},
	{600, 0.3, rivals{120, 170, 200}},
	{600, 0.5, rivals{62, 107, 133}},
	{3000, 0.15, rivals{99, 141, 179}},
	{3000, 0.3, rivals{43, 93, 104}},
}

func (r rivals) beatenBy(days float64) bool {
	return days <= mostTimesTold*r.told && days < min(r.quarterly, r.monthly)
}

func printDelays(seed uint64, trials int) (met bool) {
	runs := (trials + trialsPerRun - 1) / trialsPerRun
	measured := inParallel(runs, func(run int) [][]float64 { return plantRises(newWorld(law{}, seed, uint64(1<<30+run))) })
	simulated := inParallel(len(rows), func(i int) rivals { return simulateRivals(rows[i], rand.New(rand.NewPCG(seed, uint64(1<<31+i)))) })

	fmt.Printf("Mean days from onset to alert, over %d rises a row. In brackets, the target's figures.\n\n", runs*trialsPerRun)
	fmt.Println("| claims a year, rise | Vigie | told the shift | ratio | quarterly A/E | monthly A/E on 12 months | target |\n|---|---|---|---|---|---|---|")
	met = true
	for i, r := range rows {
		var days []float64
		for _, run := range measured {
			days = append(days, run[i]...)
		}
		mean, deviation := stat.MeanStdDev(days, nil)
		s := simulated[i]
		beaten := s.beatenBy(mean) && r.target.beatenBy(mean)
		met = met && beaten
		fmt.Printf("| %.0f, +%.0f%% | %.0f ± %.0f | %.0f (%.0f) | %.2f (%.2f) | %.0f (%.0f) | %.0f (%.0f) | %s |\n",
			r.claimsPerYear, 100*r.rise, mean, stat.StdErr(deviation, float64(len(days))), s.told, r.target.told, mean/s.told, mean/r.target.told,
			s.quarterly, r.target.quarterly, s.monthly, r.target.monthly, verdict(beaten))
	}
	return met
}

// plantRises plants one rise at a time after a year of warm-up, each until it is
// found, and gives the days by row. Segments take turns, so each has years to settle.
func plantRises(w *world) [][]float64 {
	var alerted [segmentCount]bool
	// advance gives the day on which an alert opened on a segment, or zero.
	advance := func(watched int) (raised schemas.Date) {
		for _, a := range w.advance() {
			if s, err := strconv.Atoi(a.Segment["segment"]); err == nil {
				if alerted[s] = a.ResolvedOn == 0; alerted[s] && s == watched && raised == 0 {
					raised = a.RaisedOn
				}
			}
		}
		return raised
	}
	for w.years() < 1 {
		advance(-1)
	}
	days, turns := make([][]float64, len(rows)), map[float64]int{}
	for range trialsPerRun {
		for i, r := range rows {
			s := (turns[r.claimsPerYear] + 1) % segmentCount
			for claimsPerYear(s) != r.claimsPerYear || alerted[s] {
				s = (s + 1) % segmentCount
			}
			turns[r.claimsPerYear], w.rises[s] = s, r.rise
			onset, raised := w.today(), schemas.Date(0)
			for raised == 0 {
				raised = advance(s)
			}
			days[i], w.rises[s] = append(days[i], float64(raised-onset+1)), 0
			for range restDays / windowDays {
				advance(-1)
			}
		}
	}
	return days
}
