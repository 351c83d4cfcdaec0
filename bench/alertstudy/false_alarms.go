package main

import (
	"fmt"
	"math"
)

const (
	mostAlarmsPerYear = 1.2
	// yearsPerRun keeps the cold start in the figure: each run has no warm-up.
	yearsPerRun = 10
)

var laws = []law{
	{name: "Poisson"},
	{name: "in bursts, variance 2 x the mean", moreInBurst: 1.0 / 3},
	{name: "monthly shocks of CV 0.15 by segment", shockCV: 0.15},
	{name: "Poisson, seasons of 25%, tariff 20% low", levelError: 0.25, seasonSwing: 0.25},
}

type alarmCount struct{ all, firstYear float64 }

func printFalseAlarms(seed uint64, years int) (met bool) {
	runs := (years + yearsPerRun - 1) / yearsPerRun
	total := float64(runs * yearsPerRun)
	fmt.Printf("| claims, without drift | years | false alarms | a year | in a run's first year | at most %g |\n|---|---|---|---|---|---|\n", mostAlarmsPerYear)
	met = true
	for i, l := range laws {
		var sum alarmCount
		for _, count := range inParallel(runs, func(run int) alarmCount { return countAlarms(newWorld(l, seed, uint64(i<<20+run))) }) {
			sum.all, sum.firstYear = sum.all+count.all, sum.firstYear+count.firstYear
		}
		rate := sum.all / total
		met = met && rate <= mostAlarmsPerYear
		fmt.Printf("| %s | %.0f | %.0f | %.2f ± %.2f | %.2f | %s |\n",
			l.name, total, sum.all, rate, math.Sqrt(sum.all)/total, sum.firstYear/float64(runs), verdict(rate <= mostAlarmsPerYear))
	}
	return met
}

func countAlarms(w *world) (count alarmCount) {
	for w.years() < yearsPerRun {
		for _, a := range w.advance() {
			if a.ResolvedOn != 0 {
				continue
			}
			if count.all++; a.RaisedOn < firstDay.AddYears(1) {
				count.firstYear++
			}
		}
	}
	return count
}
