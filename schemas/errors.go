package schemas

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// FieldError says why an event is invalid.
type FieldError struct {
	// Field is a dotted path such as covers.glass.premium. It is empty when the
	// record as a whole is at fault.
	Field  string
	Reason string
}

func (e *FieldError) Error() string {
	if e.Field == "" {
		return e.Reason
	}
	return e.Field + ": " + e.Reason
}

func invalid(field, format string, args ...any) *FieldError {
	return &FieldError{Field: field, Reason: fmt.Sprintf(format, args...)}
}

// quote shows a user's value in a message, cut to a readable length.
func quote(value string) string {
	const most = 60
	if len(value) > most {
		value = strings.ToValidUTF8(value[:most], "") + "…"
	}
	return strconv.Quote(value)
}

func nameOf(names []string, number int) string {
	if number >= len(names) {
		return strconv.Itoa(number)
	}
	return names[number]
}

func numberOf(names []string, name string) (int, error) {
	if number := slices.Index(names, name); number > 0 {
		return number, nil
	}
	return 0, fmt.Errorf("%s is not one of %s", quote(name), strings.Join(names[1:], ", "))
}
