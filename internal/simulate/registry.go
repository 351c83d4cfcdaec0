package simulate

import "fmt"

// registry hands out well-formed French plates and VINs that do not repeat.
type registry struct{ plates, provisionalPlates, vins uint64 }

const (
	plateNumbers = 999
	// plateStride shares no factor with the number of plates, so stepping by it
	// visits each of them once, in no visible order.
	plateStride = 48_611_203
)

// letterPairs leave out I, O and U, the banned SS, and WW, which marks a provisional plate.
var letterPairs = func() (pairs []string) {
	const letters = "ABCDEFGHJKLMNPQRSTVWXYZ"
	for _, first := range letters {
		for _, second := range letters {
			if pair := string(first) + string(second); pair != "SS" && pair != "WW" {
				pairs = append(pairs, pair)
			}
		}
	}
	return pairs
}()

func (r *registry) plate() string {
	r.plates++
	n, pairs := r.plates*plateStride, uint64(len(letterPairs))
	return plateText(letterPairs[n/plateNumbers/pairs%pairs], n)
}

func (r *registry) provisionalPlate() string {
	r.provisionalPlates++
	return plateText("WW", r.provisionalPlates*plateStride)
}

func plateText(left string, n uint64) string {
	return fmt.Sprintf("%s%03d%s", left, 1+n%plateNumbers, letterPairs[n/plateNumbers%uint64(len(letterPairs))])
}

func (r *registry) vin() string {
	// No I, O or Q; thirteen of these digits hold the 64 bits of the serial.
	const digits = "0123456789ABCDEFGHJKLMNPRSTUVWXY"
	r.vins++
	vin := []byte("VF9Z0000000000000")
	for i, serial := len(vin)-1, scramble(r.vins); serial > 0; i, serial = i-1, serial/32 {
		vin[i] = digits[serial%32]
	}
	return string(vin)
}
