package credibility

import (
	"errors"
	"fmt"
	"math"
)

// Estimate gives the unbiased estimators of Bühlmann and Straub for unequal
// histories, with each claim capped at limit; 0 is none. Where the data cannot
// tell policies apart, the structure gives all of them the collective, and a
// warning says why. Claims on a period of zero weight are left out.
func Estimate(d *Data, limit float64) (s Structure, warnings []string, err error) {
	if limit < 0 || !finite(limit) {
		return s, nil, fmt.Errorf("the cap %v is not an amount of zero or more", limit)
	}
	b, err := arrange(d)
	if err != nil {
		return s, nil, err
	}
	if b.strays > 0 {
		warnings = append(warnings, fmt.Sprintf("claims on a period of zero weight are left out: %d, costing %.2f", b.strays, b.strayCost))
	}
	f := b.estimate(limit)
	s = f.Structure
	for _, x := range []float64{s.MuX, s.MuZ, s.Sigma2X, s.Sigma2Z, s.Tau2X, s.Tau2Z, s.TauXZ} {
		if !finite(x) {
			return Structure{}, nil, errors.New("the variances overflow: some amount is far too large for its weight")
		}
	}
	if f.correction != "" {
		warnings = append(warnings, f.correction)
	}
	floored := 0
	for _, p := range b.policies {
		if len(b.amounts) > 0 && s.Rate(p.weight, p.z*p.weight).PG == 0 {
			floored++
		}
	}
	if floored > 0 {
		warnings = append(warnings, fmt.Sprintf("the formula leaves no price above zero for %d of the policies, whose p_g is held at zero; try another cap", floored))
	}
	return s, warnings, nil
}

// products are weighted sums of squares and cross products.
type products struct{ xx, zz, xz float64 }

func (p *products) add(w, x, z float64) {
	p.xx += float64(w * (x * x))
	p.zz += float64(w * (z * z))
	p.xz += float64(w * (x * z))
}

// scatter sums the departures of periods from their policy, and of policies from the book.
func (b *book) scatter(meanX, meanZ float64) (within, between products) {
	at := 0
	for i := range b.policies {
		p := &b.policies[i]
		between.add(p.weight, p.x-meanX, p.z-meanZ)
		within.add(p.claimFree, p.x, p.z)
		for ; at < p.end; at++ {
			c := &b.cells[at]
			within.add(c.weight, c.x-p.x, c.z-p.z)
		}
	}
	return within, between
}

// means averages the policies' ratios, each counting for its share.
func (b *book) means(share func(weight float64) float64) (x, z float64) {
	total := 0.0
	for i := range b.policies {
		p := &b.policies[i]
		a := share(p.weight)
		x += float64(a * p.x)
		z += float64(a * p.z)
		total += a
	}
	return x / total, z / total
}

// fit is a structure with what was done to make it admissible.
type fit struct {
	Structure
	correction string
	measuredXZ float64 // differs from TauXZ where that is assumed, to pool in proportion
}

func (b *book) estimate(limit float64) fit {
	var s Structure
	const collective = ": every policy gets the collective price"
	b.applyCap(limit)
	s.MuX, s.MuZ = b.means(func(w float64) float64 { return w })
	switch {
	case len(b.amounts) == 0:
		return fit{s, "there are no claims" + collective + ", which is zero", 0}
	case b.freedom == 0:
		return fit{s, "no policy has two periods, so chance cannot be told from risk" + collective, 0}
	}
	within, between := b.scatter(s.MuX, s.MuZ)
	freedom, others := float64(b.freedom), float64(len(b.policies)-1)
	s.Sigma2X, s.Sigma2Z = within.xx/freedom, within.zz/freedom
	if others == 0 {
		return fit{s, "there is one policy, and none to compare it with: it gets the collective price, which is its own mean", 0}
	}
	tau := func(between, within float64) float64 { return (between - float64(others*(within/freedom))) / b.spread }
	s.Tau2X, s.Tau2Z = tau(between.xx, within.xx), tau(between.zz, within.zz)
	if s.Tau2Z <= 0 {
		return fit{s, "policies differ no more than chance explains (tau2_z is not above zero)" + collective, 0}
	}
	_, s.MuZ = b.means(func(w float64) float64 { return alpha(w, s.Sigma2Z, s.Tau2Z) })
	measured, correction := tau(between.xz, within.xz), ""
	if s.Tau2X <= 0 {
		if s.MuZ > 0 {
			s.TauXZ = s.Tau2Z * s.MuX / s.MuZ
		}
		return fit{s, "large claims swamp the uncapped data (tau2_x is not above zero): the excess is pooled in proportion to the capped price", measured}
	}
	s.MuX, _ = b.means(func(w float64) float64 { return alpha(w, s.Sigma2X, s.Tau2X) })
	s.TauXZ = measured
	// The margin keeps rounding from passing for a correlation above one when the cap touches no claim.
	if bound := math.Sqrt(s.Tau2X) * math.Sqrt(s.Tau2Z); math.Abs(s.TauXZ) > bound*(1+1e-12) {
		correction = fmt.Sprintf("tau_xz implies a correlation of %.4g between capped and gross cost: it is clamped to %.0f", s.TauXZ/bound, math.Copysign(1, s.TauXZ))
		s.TauXZ = math.Copysign(bound, s.TauXZ)
	}
	return fit{s, correction, s.TauXZ}
}
