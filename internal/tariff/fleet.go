package tariff

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vigie-pricing/vigie/internal/fleet"
	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/internal/yamlfile"
	"github.com/vigie-pricing/vigie/schemas"
	"github.com/vigie-pricing/vigie/state"
)

// conventions adds the file's years to the market's.
func (p *parser) conventions(node yamlfile.Node) {
	c, f := fleet.MarketConventions(), node.Fields("irsa", "irca", "irsa_limit")
	c.IRSALimit = toCents(100 * amount.read(f.Optional("irsa_limit"), c.IRSALimit.Euros()))
	for i, schedule := range []fleet.Schedule{c.IRSA, c.IRCA} {
		for _, entry := range f.Optional([]string{"irsa", "irca"}[i]).Entries() {
			year, err := strconv.Atoi(entry.Name)
			if err != nil || year < 1900 || year > 2299 {
				entry.Key.Fail("must be a year, such as 2027")
			}
			schedule[year] = toCents(100 * amount.read(entry.Value, 0))
		}
	}
	p.tariff.Conventions = c
}

func (s *settings) addConventions(c fleet.Conventions) {
	market := fleet.MarketConventions()
	s.add(path{"conventions", "irsa_limit"}, formatNumber(c.IRSALimit.Euros()), formatNumber(market.IRSALimit.Euros()))
	for name, schedules := range map[string][2]fleet.Schedule{"irsa": {c.IRSA, market.IRSA}, "irca": {c.IRCA, market.IRCA}} {
		for year, cents := range schedules[0] {
			if cents != schedules[1][year] {
				s.add(path{"conventions", name, strconv.Itoa(year)}, formatNumber(cents.Euros()), "")
			}
		}
	}
}

// flatRate is the severity of claims settled under a convention: the mean share of liability, times the amount of the term's days.
func (p *parser) flatRate(node yamlfile.Node) model {
	f := node.Fields("convention", "liability_share")
	m := model{convention: f.Required("convention").OneOf("irsa", "irca"), base: notNegative.read(f.Optional("liability_share"), 1), flat: p.tariff.Conventions.IRSA}
	if m.convention == "irca" {
		m.flat = p.tariff.Conventions.IRCA
	}
	if m.base > 1 {
		f.Optional("liability_share").Fail("must be from 0 to 1 (90%% is 0.9)")
	}
	return m
}

// distanceKey is all that a sum of distances depends on, beside the claims.
type distanceKey struct {
	variable *definition
	days     schemas.Period
	home     state.Place
}

// claimDistance is the band of the mean distance of the whole policy's claims, over the years before the term.
func (p *parser) claimDistance(d *definition, node yamlfile.Node) derivation {
	f := node.Fields("years", "covers", "table", "postcode", "latitude", "longitude", "values")
	years, covers := d.years(f.Optional("years"), 3), p.coverList(d, f, "covers")
	p.tariff.usesHistory, p.tariff.usesPlaces = true, true
	d.settings.add(nil, present, "")
	var postcodes fleet.Postcodes
	if table := f.Optional("table"); table.Present() {
		var err error
		if postcodes, err = p.readPostcodes(f); err != nil {
			table.Fail("%s: %v", table.Text(), err)
		}
		if f.Has("values") {
			node.Fail("needs either a table or values")
		}
	} else if f.Has("values") {
		postcodes = placedPostcodes(f.Optional("values"))
	}
	if postcodes != nil {
		p.tariff.Postcodes, d.values = postcodes, map[string]string{}
		for code, point := range postcodes {
			d.values[code] = formatNumber(point.Latitude) + " " + formatNumber(point.Longitude)
		}
	}
	return func(risk *Risk) (string, string) {
		key := distanceKey{d, schemas.Period{From: risk.Term.From.AddYears(-years), To: risk.Term.From}, risk.Trail.Home}
		metres, claims := risk.Trail.Sum(key, func(loss state.Loss) (int64, bool) {
			if !key.days.Holds(loss.Occurred) || covers != nil && !slices.Contains(covers, loss.Cover) {
				return 0, false
			}
			return postcodes.Metres(key.home, loss.Place)
		})
		return fleet.DistanceBand(key.home, metres, claims), ""
	}
}

// placedPostcodes are written in the tariff itself.
func placedPostcodes(node yamlfile.Node) fleet.Postcodes {
	postcodes := fleet.Postcodes{}
	for _, entry := range node.Entries() {
		latitude, longitude, _ := strings.Cut(entry.Value.Text(), " ")
		point, valid := fleet.ParsePoint(latitude, longitude)
		if postcodes[fleet.Postcode(entry.Name)] = point; !valid || fleet.Postcode(entry.Name) == "" {
			entry.Value.Fail(`must be a postcode with its latitude and longitude, such as "75001": 48.86 2.34`)
		}
	}
	return postcodes
}

// readPostcodes places a postcode that several towns share at their mean.
func (p *parser) readPostcodes(f yamlfile.Fields) (fleet.Postcodes, error) {
	content, err := p.tableContent(f.Optional("table").Text())
	if err != nil {
		return nil, err
	}
	names, columns := []string{"postcode", "latitude", "longitude"}, make([]int, 3)
	for i, key := range names {
		names[i] = cmp.Or(f.Optional(key).Text(), key)
	}
	reader, err := tables.FromBytes("", content).Rows(tables.Options{Columns: names})
	for i := 0; err == nil && i < len(names); i++ {
		if columns[i], err = reader.Header().Index(names[i]); err != nil {
			err = fmt.Errorf("%w; the columns are %s", err, reader.Header())
		}
	}
	means, towns := fleet.Postcodes{}, map[string]float64{}
	for err == nil {
		var row tables.Row
		if row, err = reader.Next(); err != nil {
			break
		} else if row.Fault != nil {
			return nil, fmt.Errorf("line %d: %w", row.Line, row.Fault)
		}
		text, latitude, longitude := row.Cells[columns[0]], row.Cells[columns[1]], row.Cells[columns[2]]
		code := fleet.Postcode(text)
		point, valid := fleet.ParsePoint(latitude, longitude)
		switch {
		case text == "" || latitude+longitude == "":
			continue
		case code == "":
			return nil, fmt.Errorf("line %d: %q is not a postcode of five digits", row.Line, text)
		case !valid:
			return nil, fmt.Errorf("line %d: %q and %q are not a latitude and a longitude in degrees", row.Line, latitude, longitude)
		}
		towns[code]++
		mean := means[code]
		step := func(from, to float64) float64 { return math.FMA(to-from, 1/towns[code], from) }
		means[code] = fleet.Point{Latitude: step(mean.Latitude, point.Latitude), Longitude: step(mean.Longitude, point.Longitude)}
	}
	if !errors.Is(err, io.EOF) {
		return nil, err
	} else if len(means) == 0 {
		return nil, errors.New("has no rows under its header")
	}
	return means, nil
}

// Regrades reports whether a term would be in another band of distance with another trail.
func (t *Tariff) Regrades(term schemas.Period, trail, other state.Trail) bool {
	return t != nil && slices.ContainsFunc(t.inputs, func(in *input) bool {
		if in.definition == nil || in.definition.kind != kindClaimDistance {
			return false
		}
		was, _ := in.derive(&Risk{Term: term, Trail: trail})
		is, _ := in.derive(&Risk{Term: term, Trail: other})
		return was != is
	})
}

// UsesPlaces reports whether any version of a product reads where claims happened.
func (s Set) UsesPlaces(product string) bool {
	return slices.ContainsFunc(s.products[product], func(v Version) bool { return v.usesPlaces })
}
