package state

import (
	"errors"
	"fmt"
)

// Store holds the rows of one policy. Tables named by a lower-case letter
// belong to this package, and the caller may use the others.
type Store interface {
	// Get is a row's value, or empty if there is no such row.
	Get(table byte, key string) (string, error)
	// Put copies a row into the store; an empty value deletes it.
	Put(table byte, key string, value []byte)
	// Scan visits a table's rows in key order. visit may call Get.
	Scan(table byte, visit func(key, value string) error) error
}

// ErrCorrupt means that a stored row cannot be read. It is never to be taken
// for a new policy.
var ErrCorrupt = errors.New("stored state is corrupt")

func corrupt(table byte, key string, cause error) error {
	return fmt.Errorf("%w: row %q of table %c: %w", ErrCorrupt, key, table, cause)
}

// The tables. Their messages are defined in schemas/internal.proto.
const (
	// By event id, the standing version of each event.
	contractTable  = 'c'
	movementTable  = 'm'
	valuationTable = 'v'
	// The same, for what the linker sends.
	linkedValuationTable = 'w'
	registrationTable    = 'g'
	catalogueTable       = 'a'

	plateTable     = 'p' // by plate, its movements and claims
	vinTable       = 'n' // by VIN, its plates
	claimTable     = 'k' // by claim id and cover, its valuations
	recentTable    = 'r' // in one row, the end of a long contract
	lastClaimTable = 'o' // in one row, a day after which no claim has occurred
	listTable      = 'l' // in one row, the events that close a full list
	firstTable     = 'f' // in one row, the first vehicles of each declared category
)
