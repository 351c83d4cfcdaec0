package credibility

// The bounds on the weight of a fleet's own experience: no fleet is priced on
// its history alone, nor on the tariff alone.
const (
	MinBlendWeight = 0.1
	MaxBlendWeight = 0.9
)

// FleetExperience is a fleet's price per unit of exposure on its own claims.
// Pooling is the book's gross cost over its capped cost.
func FleetExperience(frequency, meanCappedCost, pooling float64) float64 {
	return frequency * meanCappedCost * pooling
}

// Blend mixes a fleet's experience price with its tariff price, once the
// weight of the experience is brought within its bounds.
func Blend(experience, tariff, weight float64) (price, boundedWeight float64) {
	boundedWeight = MinBlendWeight
	if weight > MinBlendWeight {
		boundedWeight = min(weight, MaxBlendWeight)
	}
	return float64(boundedWeight*experience) + float64((1-boundedWeight)*tariff), boundedWeight
}
