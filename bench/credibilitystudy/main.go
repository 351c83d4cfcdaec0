// Command credibilitystudy compares ways to rate a policy on its own claims: on
// the Wisconsin property fund, and on simulated fleets whose true cost is known.
package main

import (
	"flag"
	"fmt"
	"os"
)

func main() {
	data := flag.String("data", "../shared/data", "the folder of lgpif_policy.csv.gz and lgpif_claims.csv.gz")
	seed := flag.Uint64("seed", 1, "the seed of the simulation")
	books := flag.Int("books", 200, "how many books of fleets to simulate")
	flag.Parse()
	if *books < 1 {
		fmt.Fprintln(os.Stderr, "-books must be at least 1")
		os.Exit(2)
	}
	failed := false
	for _, err := range []error{reportFleets(*seed, *books), reportFund(*data)} {
		if err != nil {
			fmt.Fprintln(os.Stderr, err)
			failed = true
		}
	}
	if failed {
		os.Exit(1)
	}
}
