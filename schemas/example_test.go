package schemas_test

import (
	"fmt"
	"log"
	"time"

	"github.com/vigie-pricing/vigie/schemas"
)

func ExampleParseEvent() {
	record := `{"policy_id": "P1", "event_id": "k1", "recorded_at": "2024-05-12T08:00:00Z",
		"claim_id": "K1", "cover": "glass", "occurred": "2024-05-10", "paid": 120.5, "reserve": 300}`
	event, err := schemas.ParseEvent([]byte(record), schemas.KindClaim)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(event.Type, event.Valued, event.Incurred())

	_, err = schemas.ParseEvent([]byte(`{"covers": {"glass": {"premium": 9.999}}}`), schemas.KindContract)
	fmt.Println(err)
	// Output:
	// valuation 2024-05-12 420.50
	// covers.glass.premium: "9.999" has more than two decimals
}

func ExampleEvent_AppendJSON() {
	event := schemas.Event{
		Kind: schemas.KindVehicle, Type: schemas.TypeExit, PolicyID: "F1", EventID: "m2",
		RecordedAt: schemas.InstantOf(time.Date(2024, 10, 3, 6, 0, 0, 0, time.UTC)),
		Effective:  schemas.NewDate(2024, 10, 1), Plate: "ab-123-cd",
	}
	if err := event.Normalize(); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s\n", event.AppendJSON(nil))
	// Output:
	// {"kind":"vehicle","policy_id":"F1","event_id":"m2","recorded_at":"2024-10-03T06:00:00Z","type":"exit","effective":"2024-10-01","plate":"AB123CD"}
}
