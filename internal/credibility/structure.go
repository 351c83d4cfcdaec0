package credibility

// Structure holds the parameters of a book. X is the ratio of gross cost to
// weight, and Z that of capped cost. Sigma2 is the variance within a policy at
// unit weight, and Tau2 the variance between policies, as estimated: it may be
// negative. TauXZ is the covariance that prices use, after any correction.
type Structure struct {
	MuX     float64 `json:"mu_x"`
	MuZ     float64 `json:"mu_z"`
	Sigma2X float64 `json:"sigma2_x"`
	Sigma2Z float64 `json:"sigma2_z"`
	Tau2X   float64 `json:"tau2_x"`
	Tau2Z   float64 `json:"tau2_z"`
	TauXZ   float64 `json:"tau_xz"`
}

// Rating is a policy's price, as ratios to its weight.
type Rating struct {
	Alpha   float64 `json:"alpha"`    // the credibility of its history, from 0 to 1
	PG      float64 `json:"p_g"`      // the credible ratio, large claims included
	PCapped float64 `json:"p_capped"` // the same for the capped part alone
	Pooled  float64 `json:"pooled"`   // PG - PCapped: its share of the excess
}

// Rate prices a policy from its total weight and the sum of its capped claims:
//
//	alpha = w / (w + sigma2_Z/tau2_Z)
//	p_G   = mu_X + (tau_XZ/tau2_Z) alpha (Zbar - mu_Z)
//
// Zero weight gives the collective. The formula is linear and so unbounded; a
// ratio that it takes below zero is zero.
func (s Structure) Rate(weight, cappedCost float64) Rating {
	r := Rating{Alpha: alpha(weight, s.Sigma2Z, s.Tau2Z), PG: s.MuX, PCapped: s.MuZ}
	if r.Alpha > 0 {
		departure := float64(r.Alpha * (cappedCost/weight - s.MuZ))
		r.PG += float64(s.TauXZ / s.Tau2Z * departure)
		r.PCapped += departure
	}
	r.PG, r.PCapped = max(r.PG, 0), max(r.PCapped, 0)
	r.Pooled = r.PG - r.PCapped
	return r
}

// Premium is what to charge for next period's weight, to meet a target loss ratio above zero.
func (r Rating) Premium(nextWeight, targetLossRatio float64) float64 {
	return r.PG * nextWeight / targetLossRatio
}

func alpha(weight, within, between float64) float64 {
	if weight > 0 && between > 0 {
		return weight / (weight + within/between)
	}
	return 0
}
