package cube

import (
	"math/big"
	"math/bits"
)

// wide is a signed number of 128 bits: cents times ticks pass 64 bits in a large book.
type wide struct{ high, low uint64 }

func (w wide) plus(other wide) wide {
	low, carry := bits.Add64(w.low, other.low, 0)
	return wide{w.high + other.high + carry, low}
}

func wideOf(n int64) wide { return wide{uint64(n >> 63), uint64(n)} }

func product(a, b int64) wide {
	high, low := bits.Mul64(uint64(a), uint64(b))
	return wide{high - uint64(a>>63&b) - uint64(b>>63&a), low}
}

func (w wide) negative() bool { return int64(w.high) < 0 }

func (w wide) negated() wide { return wide{^w.high, ^w.low}.plus(wide{low: 1}) }

func (w wide) times(n uint64) wide {
	high, low := bits.Mul64(w.low, n)
	return wide{high + w.high*n, low}
}

// over rounds towards zero.
func (w wide) over(n uint64) wide {
	if w.negative() {
		return w.negated().over(n).negated()
	}
	low, _ := bits.Div64(w.high%n, w.low, n)
	return wide{w.high / n, low}
}

func (w wide) float() float64 {
	if w.negative() {
		return -w.negated().float()
	}
	return float64(w.high)*(1<<64) + float64(w.low)
}

func (w wide) big() *big.Int {
	n := big.NewInt(int64(w.high))
	return n.Add(n.Lsh(n, 64), new(big.Int).SetUint64(w.low))
}
