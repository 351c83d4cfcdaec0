package tail

// MinExceedances is the fewest amounts from which anything is said of a tail.
const MinExceedances = 10

// plotRanks are ranks from the top, 1 to n: each of the first 200, then 2 % apart,
// so that a plot of a million claims has some hundreds of points.
func plotRanks(n int) (ranks []int) {
	for k := 1; k < n; k++ {
		ranks = append(ranks, k)
		if k >= 200 {
			k += k / 50
		}
	}
	if n > 0 {
		ranks = append(ranks, n)
	}
	return ranks
}
