package naive

import "math/big"

// These never change their arguments, so that formulas read as written.

func whole(n int64) *big.Rat { return big.NewRat(n, 1) }

func add(a, b *big.Rat) *big.Rat { return new(big.Rat).Add(a, b) }

func sub(a, b *big.Rat) *big.Rat { return new(big.Rat).Sub(a, b) }

func mul(a, b *big.Rat) *big.Rat { return new(big.Rat).Mul(a, b) }

func div(a, b *big.Rat) *big.Rat { return new(big.Rat).Quo(a, b) }

func float(a *big.Rat) float64 {
	f, _ := a.Float64()
	return f
}

// round gives the nearest integer, halves going away from zero.
func round(a *big.Rat) int64 {
	shifted := add(a, big.NewRat(int64(a.Sign()), 2))
	return new(big.Int).Quo(shifted.Num(), shifted.Denom()).Int64()
}
