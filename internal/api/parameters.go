package api

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/schemas"
)

// day is a date in a query; huma would read a bare one as the integer that it is.
type day struct{ schemas.Date }

func (day) Schema(r huma.Registry) *huma.Schema { return dateSchema{}.Schema(r) }

// knownAt is a time of knowledge, or none.
type knownAt struct{ time time.Time }

func (knownAt) Schema(r huma.Registry) *huma.Schema { return instantSchema{}.Schema(r) }

// UnmarshalText takes a space for the plus sign of a zone, which is what an unescaped one becomes.
func (k *knownAt) UnmarshalText(text []byte) error {
	written := string(text)
	if zone := len(written) - len("+00:00"); zone > len(time.DateOnly) && written[zone] == ' ' {
		written = written[:zone] + "+" + written[zone+1:]
	}
	instant, err := schemas.ParseInstant(written)
	k.time = instant.Time()
	return err
}

func (k knownAt) today() schemas.Date { return schemas.DateOf(cmp.Or(k.time, time.Now())) }

// names splits lists that were given with commas, by repeating, or both.
func names(lists []string) (all []string) {
	for name := range strings.SplitSeq(strings.Join(lists, ","), ",") {
		if name = strings.TrimSpace(name); name != "" && !slices.Contains(all, name) {
			all = append(all, name)
		}
	}
	return all
}
