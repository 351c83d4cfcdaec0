package drift

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"fmt"
	"hash/crc32"

	"github.com/vigie-pricing/vigie/schemas"
)

// memory is all that a detector carries from one day to the next. Its exported
// fields, and theirs, are what is stored: raise formatVersion when one changes.
type memory struct {
	Monitor    Monitor
	AlertsFrom schemas.Date
	Portfolio  portfolio

	Repeats     repeats
	Maturing    []*maturing
	Levels      [claimsSignals]level
	Dispersions [claimsSignals]dispersion

	// Fleets add up the units whose terms started, and the size of each one's fleet.
	Fleets struct{ Units, Sizes float64 }

	Uncovered      ring[flow]
	UncoveredEuros ring[float64]
	// ProductUnits are those at the end of each fortnight.
	ProductUnits ring[int64]

	Episodes []*episode
	// Doubts are by position in [Signals].
	Doubts [10]doubt
}

const formatVersion = 1

// Errors of [Detector.UnmarshalBinary]. After either, a new detector can be run
// over the history.
var (
	ErrVersion = errors.New("the detector was stored in another format")
	ErrCorrupt = errors.New("the stored detector is corrupt")
)

// stored is what gob writes.
type stored struct {
	Clock  calendar
	Memory *memory
}

// MarshalBinary encodes all of the detector, its monitor included. Equal
// detectors may give different bytes.
func (d *Detector) MarshalBinary() ([]byte, error) {
	out := bytes.NewBuffer([]byte{formatVersion})
	if err := gob.NewEncoder(out).Encode(stored{d.calendar, &d.memory}); err != nil {
		return nil, fmt.Errorf("encoding a detector: %w", err)
	}
	return binary.BigEndian.AppendUint32(out.Bytes(), crc32.ChecksumIEEE(out.Bytes())), nil
}

// UnmarshalBinary restores a detector, which may be the zero value.
func (d *Detector) UnmarshalBinary(data []byte) error {
	end := len(data) - crc32.Size
	if end < 1 || crc32.ChecksumIEEE(data[:end]) != binary.BigEndian.Uint32(data[end:]) {
		return ErrCorrupt
	}
	if data[0] != formatVersion {
		return fmt.Errorf("%w: %d, not %d", ErrVersion, data[0], formatVersion)
	}
	read := stored{Memory: new(memory)}
	if err := gob.NewDecoder(bytes.NewReader(data[1:end])).Decode(&read); err != nil {
		return fmt.Errorf("%w: %w", ErrCorrupt, err)
	}
	*d = Detector{calendar: read.Clock, memory: *read.Memory}
	d.index()
	return nil
}
