package simulate

// claimLaw is the shape of a cover's claims. Their number and mean cost come from the tariff.
type claimLaw struct {
	// costShape is that of the Gamma cost of ordinary claims.
	costShape float64
	large     largeLaw
	// nilShare is the part of the files that end at no cost. They come on top of the tariff's frequency.
	nilShare float64
	// recoveryShare is the part of the claims on which something is recovered.
	recoveryShare float64
	// The mean days from occurrence to report, and from report to settlement of an ordinary claim.
	reportDays, settleDays float64
	// development is the ultimate cost of ordinary claims over their first estimate, as in the tariff.
	development float64
}

// largeLaw is a generalised Pareto tail over a threshold.
type largeLaw struct {
	// claimShare and costShare are the part that large claims take of each.
	claimShare, costShare float64
	// thresholdMeans is the least large claim, as a multiple of the mean claim.
	thresholdMeans float64
	// shape stays under 0.5, so that totals have a variance and estimates converge.
	shape float64
}

var (
	vanLiabilityLaw = claimLaw{
		costShape: 1.5, large: largeLaw{claimShare: 0.03, costShare: 0.4, thresholdMeans: 2.2, shape: 0.45},
		nilShare: 0.4, recoveryShare: 0.05, reportDays: 14, settleDays: 240, development: 1.08,
	}
	fleetLiabilityLaw = claimLaw{
		costShape: 1.5, large: largeLaw{claimShare: 0.015, costShare: 0.3, thresholdMeans: 4.5, shape: 0.45},
		nilShare: 0.33, recoveryShare: 0.05, reportDays: 18, settleDays: 210, development: 1.08,
	}
	shopLiabilityLaw = claimLaw{
		costShape: 1, large: largeLaw{claimShare: 0.015, costShare: 0.3, thresholdMeans: 4.5, shape: 0.4},
		nilShare: 0.3, recoveryShare: 0.03, reportDays: 45, settleDays: 300, development: 1.08,
	}
	fireLaw = claimLaw{
		costShape: 0.9, large: largeLaw{claimShare: 0.05, costShare: 0.55, thresholdMeans: 3, shape: 0.4},
		nilShare: 0.05, recoveryShare: 0.08, reportDays: 4, settleDays: 180, development: 1.03,
	}
	damageLaw = claimLaw{costShape: 1.6, nilShare: 0.06, recoveryShare: 0.2, reportDays: 8, settleDays: 70, development: 1.02}
	waterLaw  = claimLaw{costShape: 1.3, nilShare: 0.15, recoveryShare: 0.15, reportDays: 14, settleDays: 130, development: 1.06}
	theftLaw  = claimLaw{costShape: 1.3, nilShare: 0.08, recoveryShare: 0.06, reportDays: 3, settleDays: 70, development: 1}
	glassLaw  = claimLaw{costShape: 5, nilShare: 0.02, reportDays: 10, settleDays: 12, development: 1}
)

// drawCost is a claim's ultimate cost as a multiple of the mean. Scaling the
// whole law keeps the tariff's relativities true of ordinary and large claims alike.
func (l *claimLaw) drawCost(d *dice) (means float64, large bool) {
	tail := l.large
	if d.chance(tail.claimShare) {
		meanExcess := tail.costShare/tail.claimShare - tail.thresholdMeans
		return tail.thresholdMeans + d.generalisedPareto(tail.shape, meanExcess), true
	}
	return d.gamma(l.costShape) * (1 - tail.costShare) / (1 - tail.claimShare), false
}
