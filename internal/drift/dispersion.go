package drift

import "math"

const (
	// clustering is cv² / (1 + cv²) for a hidden effect per policy of cv 0.5: the
	// part of the pairs of claims on one policy that is variance beyond Poisson.
	// All of an excess on one policy then gives a z-score of about 1/sqrt(0.2).
	clustering = 0.2
	// tailMargin widens the measured excess, as shocks have longer tails than the
	// tempered likelihood supposes.
	tailMargin = 1.5
	// Until the longest blocks have been compared, variance is taken to be up to
	// firstCaution more than measured.
	firstCaution, cautionDays = 1.0, 168
	// sizeClasses step by a factor of 4 in variance. The last is the whole product's.
	sizeClasses = 10
)

// blockFortnights are the lengths over which dispersion is measured. Short ones
// are known sooner; long ones see the shocks that reporting delays smooth out.
var blockFortnights = [...]int{1, 2, 6}

// dispersion pools, over segments of a size, the squared standardised
// differences between one block and the next. A lasting shift enters only once.
type dispersion [sizeClasses][len(blockFortnights)]struct{ Sum, Count float64 }

// extra is the variance beyond the model's, shrunk to nothing within its noise.
func (p *dispersion) extra(class int) (extra float64) {
	// Imaginary steps of no excess steady a young pool. The mean of n squared
	// steps has a variance of 3/n, of which twice is taken off.
	const priorSteps = 3
	for _, pool := range p[class] {
		if steps := pool.Count + priorSteps; pool.Sum > pool.Count {
			excess, noise := (pool.Sum-pool.Count)/steps, 2*3/steps
			extra = max(extra, excess-noise/excess)
		}
	}
	return extra * tailMargin
}

// sums are those of a run of fortnights.
type sums struct{ actual, expected, variance, pairs, euros float64 }

func (s *sums) add(f fortnight) {
	s.actual += float64(f.Actual)
	s.expected += float64(f.Expected)
	s.variance += float64(f.Variance)
	s.pairs += float64(f.Pairs)
	s.euros += float64(f.Euros)
}

// sum takes the fortnights up to and with the last.
func (t *track) sum(last, fortnights int) (total sums) {
	for f := max(last-fortnights+1, 0); f <= last; f++ {
		total.add(t.History.get(f))
	}
	return total
}

func sizeClass(s *segment, variancePerFortnight float64) int {
	if s.isWhole() {
		return sizeClasses - 1
	}
	return int(min(max(math.Log2(variancePerFortnight)/2+1, 0), sizeClasses-2))
}

// standardStep is the z-score of the change from one block to the next. It is
// not known where hardly a claim was expected.
func standardStep(earlier, last sums) (z float64, known bool) {
	const leastVariance = 0.5
	step := (last.actual-last.expected)/last.variance - (earlier.actual-earlier.expected)/earlier.variance
	return step / math.Sqrt(1/last.variance+1/earlier.variance), min(last.variance, earlier.variance) >= leastVariance
}

// learnDispersion ends a fortnight of one signal.
func (d *Detector) learnDispersion(test int) {
	// A step is clipped at 3.5 standard deviations.
	const mostSquare, memoryFortnights = 12, 3 * fortnightsPerYear
	pools, now := &d.Dispersions[test], d.fortnight()
	var before [sizeClasses]float64
	for class := range pools {
		before[class] = 1 + pools.extra(class) + d.caution
		for i := range pools[class] {
			pools[class][i].Sum *= 1 - 1.0/memoryFortnights
			pools[class][i].Count *= 1 - 1.0/memoryFortnights
		}
	}
	years, classes := make([]sums, len(d.Portfolio.Segments)), make([]int, len(d.Portfolio.Segments))
	elapsed := float64(min(now+1, fortnightsPerYear))
	for _, s := range d.Portfolio.sortedSegments {
		t := &s.Tracks[test]
		years[s.number] = t.sum(now, fortnightsPerYear)
		class := sizeClass(s, years[s.number].variance/elapsed)
		classes[s.number] = class
		for i, length := range blockFortnights {
			if t.Alerted || (now+1)%length != 0 {
				continue
			}
			z, known := standardStep(t.sum(now-length, length), t.sum(now, length))
			if s.isWhole() {
				z, known = d.Levels[test].fall(test, now, length)
			}
			if known {
				pools[class][i].Sum += min(z*z, mostSquare*before[class])
				pools[class][i].Count++
			}
		}
	}
	for _, s := range d.Portfolio.sortedSegments {
		t, year := &s.Tracks[test], years[s.number]
		if t.History.recycle(now + 1); year.variance == 0 {
			continue
		}
		// A year's pairs count in half, as most runs to an alarm are shorter.
		t.ExtraDispersion = pools.extra(classes[s.number]) + clustering*year.pairs/2/max(year.actual, 1)
		t.Overshoot = overshoot(year.variance / elapsed / fortnightDays / (1 + t.ExtraDispersion))
	}
}
