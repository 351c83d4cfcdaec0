package naive

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
)

// query is the parameters of a route. on=D is held as the period [D, D+1).
type query struct {
	earned   bool
	from, to day
	by       []string
	where    map[string][]string // name to the values allowed; "" is absent
}

func parseQuery(raw string) (query, error) {
	parameters, err := url.ParseQuery(raw)
	if err != nil {
		return query{}, err
	}
	q := query{earned: !parameters.Has("on"), where: map[string][]string{}}
	for _, list := range parameters["by"] {
		q.by = append(q.by, strings.FieldsFunc(list, func(r rune) bool { return r == ',' })...)
	}
	for _, filter := range parameters["where"] {
		name, value, ok := strings.Cut(filter, ":")
		if !ok {
			return q, fmt.Errorf("where=%s has no colon", filter)
		}
		q.where[name] = append(q.where[name], value)
	}

	if q.earned {
		var fromErr, toErr error
		q.from, fromErr = parseDay(parameters.Get("from"))
		q.to, toErr = parseDay(parameters.Get("to"))
		return q, errors.Join(fromErr, toErr)
	}
	if parameters.Has("from") || parameters.Has("to") {
		return q, errors.New("on excludes from and to")
	}
	q.from, err = parseDay(parameters.Get("on"))
	q.to = q.from + 1
	return q, err
}

// subject is what by and where look at: a unit or a claim, for one cover and day.
type subject struct {
	names              map[string]string
	cover, year, month string
}

func (s subject) value(name string) string {
	switch name {
	case "cover":
		return s.cover
	case "year":
		return s.year
	case "month":
		return s.month
	}
	return s.names[name]
}

func (q query) selects(s subject) bool {
	for name, allowed := range q.where {
		if !slices.Contains(allowed, s.value(name)) {
			return false
		}
	}
	return true
}
