package schemas

import (
	"fmt"
	"strings"
	"time"
)

// Instant is a time in nanoseconds since 1970-01-01 UTC.
type Instant int64

// The years that fit in an Instant.
const firstInstantYear, lastInstantYear = 1900, 2261

// InstantOf converts a time.
func InstantOf(t time.Time) Instant { return Instant(t.UnixNano()) }

// ParseInstant reads an RFC 3339 time.
func ParseInstant(text string) (Instant, error) {
	t, err := time.Parse(time.RFC3339Nano, text)
	if err != nil {
		// RFC 3339 also allows lower case, and a space for the T.
		t, err = time.Parse(time.RFC3339Nano, strings.Replace(strings.ToUpper(text), " ", "T", 1))
	}
	if err != nil {
		return 0, fmt.Errorf("%s is not an RFC 3339 time such as 2024-05-12T08:00:00Z", quote(text))
	}
	// The year that counts is that of UTC, in which the instant is written back.
	if year := t.UTC().Year(); year < firstInstantYear || year > lastInstantYear {
		return 0, fmt.Errorf("%s is outside the years %d to %d", quote(text), firstInstantYear, lastInstantYear)
	}
	return InstantOf(t), nil
}

// Time is the instant in UTC.
func (i Instant) Time() time.Time { return time.Unix(0, int64(i)).UTC() }

// String is the instant in RFC 3339, in UTC.
func (i Instant) String() string { return i.Time().Format(time.RFC3339Nano) }

// MarshalText writes RFC 3339.
func (i Instant) MarshalText() ([]byte, error) { return []byte(i.String()), nil }

// UnmarshalText reads RFC 3339.
func (i *Instant) UnmarshalText(text []byte) (err error) {
	*i, err = ParseInstant(string(text))
	return err
}
