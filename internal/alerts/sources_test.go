package alerts

import (
	"testing"
	"time"
)

func TestAllowedSilenceFollowsTheRhythm(t *testing.T) {
	monday := time.Date(2025, 3, 3, 0, 0, 0, 0, time.UTC)
	sending := func(days int, active func(time.Time) bool) (hours []time.Time) {
		for at := monday; at.Before(monday.AddDate(0, 0, days)); at = at.Add(time.Hour) {
			if active(at) {
				hours = append(hours, at)
			}
		}
		return hours
	}
	for name, c := range map[string]struct {
		active []time.Time
		want   time.Duration
	}{
		"a file loaded once": {sending(1, func(at time.Time) bool { return at.Hour() < 6 }), 0},
		"round the clock":    {sending(10, func(time.Time) bool { return true }), 3 * time.Hour},
		"nightly":            {sending(10, func(at time.Time) bool { return at.Hour() == 2 }), 48 * time.Hour},
		// From Friday at 17:00 to Monday at 09:00 is 64 hours.
		"office hours": {sending(15, func(at time.Time) bool { return at.Weekday()%6 != 0 && at.Hour() >= 9 && at.Hour() <= 17 }), 128 * time.Hour},
		"monthly":      {sending(200, func(at time.Time) bool { return at.Day() == 1 && at.Hour() == 0 }), 62 * 24 * time.Hour},
	} {
		if got := allowedSilence(c.active); got != c.want {
			t.Errorf("%s: %s, want %s", name, got, c.want)
		}
	}
}
