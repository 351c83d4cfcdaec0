package naive

import (
	"encoding/json"
	"math/big"
)

// partsPerYear makes a day a whole number of parts in both lengths of year.
const partsPerYear = 365 * 366

// sums is the total, or one row. Amounts are in cents times parts of a year,
// which overflows only past 690 billion euros.
type sums struct {
	key      object
	policies map[string]bool

	units, unratedUnits int
	exposureParts       int64
	amounts
	expectedClaims float64

	claims, flaggedClaims int
	incurredCents         int64

	lastUnit int // the last one counted, so that its other covers do not count it again
}

func newSums() *sums { return &sums{policies: map[string]bool{}} }

// addCover adds parts of a year of one cover. serial numbers the unit and day.
func (s *sums) addCover(serial int, u *unit, p price, parts int64) {
	if s.lastUnit != serial {
		s.lastUnit = serial
		s.units++
		s.exposureParts += parts
		s.policies[u.names["policy_id"]] = true
	}
	s.premium += p.premium * parts
	s.list += p.list * parts
	s.unpriced += p.unpriced * parts
	s.unmodelled += p.unmodelled * parts
	s.technical += p.technical * parts
	s.expectedLoss += p.expectedLoss * parts
	s.expectedClaims += p.expectedClaims * float64(parts) / partsPerYear
}

func (s *sums) addClaim(claim *event, flagged bool) {
	s.incurredCents += claim.incurredCents
	if claim.incurredCents > 0 {
		s.claims++
		if flagged {
			s.flaggedClaims++
		}
	}
}

func (s *sums) measures(earned bool) object {
	priced := s.premium - s.unpriced
	m := object{
		"premium":             euros(s.premium),
		"list_premium":        euros(s.list),
		"unpriced_premium":    euros(s.unpriced),
		"unmodelled_premium":  euros(s.unmodelled),
		"technical_price":     euros(s.technical),
		"expected_loss":       euros(s.expectedLoss),
		"ap_tp":               ratio(priced, s.technical),
		"expected_loss_ratio": ratio(s.expectedLoss, priced),
	}
	if !earned {
		m["policies"], m["units"], m["unrated_units"] = len(s.policies), s.units, s.unratedUnits
		return m
	}
	incurred := s.incurredCents * partsPerYear
	m["exposure"], m["expected_claims"] = ratio(s.exposureParts, partsPerYear), s.expectedClaims
	m["claims"], m["flagged_claims"] = s.claims, s.flaggedClaims
	m["incurred"], m["loss_ratio"] = euros(incurred), ratio(incurred, s.premium)
	return m
}

func euros(centParts int64) json.Number {
	cents := round(big.NewRat(centParts, partsPerYear))
	return json.Number(big.NewRat(cents, 100).FloatString(2))
}

func ratio(numerator, denominator int64) any {
	if denominator == 0 {
		return nil
	}
	return float64(numerator) / float64(denominator)
}
