package credibility

// The bounds on the weight of a fleet's own experience: no fleet is priced on
// its history alone, nor on the tariff alone.
const (
	MinBlendWeight = 0.1
	MaxBlendWeight = 0.9
)

// Blend mixes a fleet's experience price with its tariff price, once the
// weight of the experience is brought within its bounds.
func Blend(experience, tariff, weight float64) (price, boundedWeight float64) {
	boundedWeight = MinBlendWeight
	if weight > MinBlendWeight {
		boundedWeight = min(weight, MaxBlendWeight)
	}
	return float64(boundedWeight*experience) + float64((1-boundedWeight)*tariff), boundedWeight
}
