package schemas

import (
	"math/bits"

	"github.com/vigie-pricing/vigie/internal/wire"
)

// Experience is how a policy's claims compare with what was expected of it,
// under one product, which is its identity within the policy. It applies to all
// of the policy's units, and rewrites none of them.
type Experience struct {
	Product string `json:"product"`
	// Parameters is the number under which the credibility parameters were
	// published. Zero means that the policy has no experience rating any more.
	Parameters int64 `json:"parameters"`
	// WeightMillicents is the expected loss to date, and CappedCost the claims', both indexed.
	WeightMillicents int64 `json:"weight_millicents"`
	CappedCost       Cents `json:"capped_cost"`
	// CredibilityMillionths is how much the policy's own history counts.
	CredibilityMillionths int64 `json:"credibility_millionths"`
	// FactorMillionths multiplies the a priori expected loss.
	FactorMillionths int64 `json:"factor_millionths"`
}

const million = 1_000_000

// Adjustment is what the factor adds to a technical price that has the given
// loss-driven part, rounded half away from zero. A nil experience adds nothing.
func (e *Experience) Adjustment(lossDrivenPrice Cents) Cents {
	if e == nil || e.Parameters == 0 || lossDrivenPrice <= 0 {
		return 0
	}
	excess := e.FactorMillionths - million
	high, low := bits.Mul64(uint64(lossDrivenPrice), uint64(max(excess, -excess)))
	size, rest := bits.Div64(high%million, low, million)
	if size += 2 * rest / million; excess < 0 {
		return -Cents(size)
	}
	return Cents(size)
}

// AppendProto appends the Experience message of vigie.proto.
func (e *Experience) AppendProto(b []byte) []byte {
	b = wire.Int(wire.String(b, 1, e.Product), 2, e.Parameters)
	return wire.SignedRun(b, 3, []int64{e.WeightMillicents, int64(e.CappedCost), e.CredibilityMillionths, e.FactorMillionths})
}

// UnmarshalProto reads an Experience message.
func (e *Experience) UnmarshalProto(message string) error {
	*e = Experience{}
	m := wire.Read(message)
	for m.Next() {
		switch m.Field {
		case 1:
			e.Product = m.Text()
		case 2:
			e.Parameters = m.Int()
		case 3:
			e.WeightMillicents = m.Signed()
		case 4:
			e.CappedCost = Cents(m.Signed())
		case 5:
			e.CredibilityMillionths = m.Signed()
		case 6:
			e.FactorMillionths = m.Signed()
		}
	}
	return m.Err()
}
