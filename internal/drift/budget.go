package drift

// signalWeights share the false alarms among the claims signals that are watched.
var signalWeights = [claimsSignals]float64{frequencyTest: 0.5, severityTest: 0.35, largeTest: 0.15}

// depthWeights share them by the number of names in a segment, and equally
// within that. A broad segment so needs less evidence than one of many niches.
var depthWeights = [mostNamesInGrouping + 1]float64{0.02, 0.6, 0.38, 0.2, 0.1}

func (d *Detector) shareBudgetAmongSignals() {
	var total float64
	for test, weight := range signalWeights {
		if d.watches(Signals()[test]) {
			total += weight
		}
	}
	for test, weight := range signalWeights {
		if d.watches(Signals()[test]) {
			d.tests[test].budgetPerDay = d.Monitor.FalseAlarmsPerYear / daysPerYear * weight / total
		}
	}
}

// shareBudgetAmongSegments counts those that hold a unit today.
func (d *Detector) shareBudgetAmongSegments() {
	var segments [len(depthWeights)]float64
	for _, s := range d.Portfolio.Segments {
		if s.inForce().Units > 0 {
			segments[len(s.Values)]++
		}
	}
	var total float64
	for depth, weight := range depthWeights {
		if segments[depth] > 0 {
			total += weight
		}
	}
	for depth, weight := range depthWeights {
		if d.shareByDepth[depth] = 0; segments[depth] > 0 {
			d.shareByDepth[depth] = weight / total / segments[depth]
		}
	}
}

func (d *Detector) budgetShare(s *segment) float64 {
	if s.Business[0].Units+s.Business[1].Units <= 0 {
		return 0
	}
	return d.shareByDepth[len(s.Values)]
}
