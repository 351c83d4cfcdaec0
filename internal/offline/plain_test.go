package offline

import (
	"math/rand/v2"
	"testing"

	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/schemas"
)

func TestPlainCellsReadAsTheGeneralReaderHasThem(t *testing.T) {
	const alphabet = "0001234559.,- e"
	random := rand.New(rand.NewPCG(1, 0))
	for range 100_000 {
		letters := make([]byte, 1+random.IntN(12))
		for i := range letters {
			letters[i] = alphabet[random.IntN(len(alphabet))]
		}
		cell := string(letters)
		notation := tables.Notation{Decimal: []tables.DecimalMark{"", tables.Point, tables.Comma}[random.IntN(3)]}
		p, ok := readPlain(cell, notation)
		if !ok {
			continue
		}
		number, err := notation.Number(cell)
		cents, _ := notation.Amount(cell)
		if got, _ := schemas.NumberText(p.text(cell)); err != nil || got != number || p.cents() != cents {
			t.Fatalf("%q with %q: got %s and %s, want %s and %s, %v", cell, notation.Decimal, got, p.cents(), number, cents, err)
		}
	}
}
