package simulate_test

import (
	"fmt"
	"log"

	"github.com/vigie-pricing/vigie/internal/simulate"
	"github.com/vigie-pricing/vigie/schemas"
)

func Example() {
	from := schemas.NewDate(2023, 1, 1)
	book, err := simulate.New(simulate.Config{Seed: 1, Policies: 1000, From: from})
	if err != nil {
		log.Fatal(err)
	}
	for event := range book.Until(from.AddYears(1).Time()) {
		fmt.Println(event.RecordedAt, event.Type, event.PolicyID)
		break
	}
	// Output: 2023-01-01T00:00:00Z issue FLT-0000001
}
