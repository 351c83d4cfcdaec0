// Command alertstudy measures the false alarms and the speed of the frequency
// signal, on simulated claims. It drives the real detector, and gives the same
// tables for the same flags. docs/detection.md explains them.
package main

import (
	"flag"
	"fmt"
	"os"
	"runtime"

	"golang.org/x/sync/errgroup"
)

func main() {
	seed := flag.Uint64("seed", 1, "the seed of every simulation")
	years := flag.Int("years", 250, "years without drift, for each kind of claims")
	trials := flag.Int("trials", 200, "rises planted for each row")
	flag.Parse()
	if *years < 1 || *trials < 2 || flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	fmt.Printf("Simulated claims in %d segments, reported after %d days on average; seed %d.\n", segmentCount, meanDelayDays, *seed)
	fmt.Printf("The monitor watches frequency alone, with the whole budget of %d false alarm a year.\n\n", budgetPerYear)
	calm := printFalseAlarms(*seed, *years)
	fmt.Println()
	if fast := printDelays(*seed, *trials); !calm || !fast {
		os.Exit(1)
	}
}

// inParallel gives each run's result, in order.
func inParallel[T any](runs int, run func(int) T) []T {
	results := make([]T, runs)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range runs {
		group.Go(func() error {
			results[i] = run(i)
			return nil
		})
	}
	_ = group.Wait() // no run fails
	return results
}

func verdict(met bool) string {
	if met {
		return "met"
	}
	return "MISSED"
}
