package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// The rivals know the expected claims exactly, and watch one segment with its
// part of the budget: a false alarm in 200 years.
const (
	yearsPerFalseAlarm = segmentCount / budgetPerYear
	calibrationAlarms  = 200
	rivalTrials        = 2000
	monthDays          = daysPerYear / 12
)

func simulateRivals(r row, random *rand.Rand) rivals {
	return rivals{told: cusumDays(r, random), quarterly: reviewDays(r, 3, 1, random), monthly: reviewDays(r, 1, 12, random)}
}

// reports draws the claims reported between two times, in days from the onset.
// Poisson claims with independent delays are reported as a Poisson process.
func (r row) reports(from, to float64, random *rand.Rand) float64 {
	extraDays := func(t float64) float64 {
		t = max(t, 0)
		return t - meanDelayDays*(1-math.Exp(-t/meanDelayDays))
	}
	days := to - from
	if to > 0 {
		days += r.rise * (extraDays(to) - extraDays(from))
	}
	return distuv.Poisson{Lambda: r.claimsPerYear / daysPerYear * days, Src: random}.Rand()
}

// limitFor is the value that calibrationAlarms of the peaks exceed.
func limitFor(peaks []float64) float64 {
	slices.Sort(peaks)
	return peaks[len(peaks)-1-calibrationAlarms]
}

// cusumDays is the mean delay of a daily Poisson CUSUM that is told the rise.
func cusumDays(r row, random *rand.Rand) float64 {
	perClaim, perDay := math.Log1p(r.rise), r.rise*r.claimsPerYear/daysPerYear
	next := func(sum, day float64) float64 { return max(sum+perClaim*r.reports(day, day+1, random)-perDay, 0) }
	var peaks []float64
	var sum, peak float64
	for range int(calibrationAlarms * yearsPerFalseAlarm * daysPerYear) {
		if sum = next(sum, -1); sum == 0 && peak > 0 {
			peaks, peak = append(peaks, peak), 0
		}
		peak = max(peak, sum)
	}
	limit, total := limitFor(peaks), 0.0
	for range rivalTrials {
		day := -730.0
		for sum = 0; day <= 0 || sum <= limit; day++ {
			if sum > limit {
				sum = 0 // a false alarm
			}
			sum = next(sum, day)
		}
		total += day
	}
	return total / rivalTrials
}

// reviewDays is the mean delay of a review, every so many months, of the claims
// reported in its last periods. A run of high reviews is one false alarm.
func reviewDays(r row, months float64, periods int, random *rand.Rand) float64 {
	periodDays, counts := months*monthDays, make([]float64, periods)
	var reviews int
	var sum float64
	review := func(day float64) float64 {
		oldest := &counts[reviews%periods]
		sum -= *oldest
		*oldest = r.reports(day-periodDays, day, random)
		reviews, sum = reviews+1, sum+*oldest
		return sum
	}
	crossings, limit := map[float64]int{}, math.Ceil(r.claimsPerYear*months*float64(periods)/12)
	for range int(calibrationAlarms * yearsPerFalseAlarm * 12 / months) {
		before := max(sum, limit)
		for now := review(0); before < now; before++ {
			crossings[before]++
		}
	}
	for crossings[limit] > calibrationAlarms {
		limit++
	}
	var total float64
	for range rivalTrials {
		for range periods {
			review(0)
		}
		day := periodDays * random.Float64()
		for review(day) <= limit {
			day += periodDays
		}
		total += day
	}
	return total / rivalTrials
}
