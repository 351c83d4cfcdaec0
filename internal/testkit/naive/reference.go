package naive

import (
	"maps"
	"slices"
	"strconv"
)

// reference is the rows of reference data that stand, those recorded last at the end.
type reference struct{ registrations, catalogue []*event }

// registration prefers the plate's own, and else takes the last with that VIN.
func (r *reference) registration(plate, vin string) (found *event, by string) {
	for _, e := range r.registrations {
		if e.plate == plate {
			return e, "plate"
		}
	}
	for _, e := range r.registrations {
		later := found == nil || e.recordedAt.After(found.recordedAt) || e.plate == "" || found.plate != "" && e.plate > found.plate
		if vin != "" && e.vin == vin && later {
			found = e
		}
	}
	return found, "vin"
}

// attributesOf is all that the reference data says of a plate. stated are the last values that its movements give.
func (r *reference) attributesOf(plate, vin string, stated map[string]string) map[string]string {
	own := map[string]string{}
	if e, by := r.registration(plate, vin); e != nil {
		patchAttributes(own, e.attributes)
		own["registration_match"] = by
	}
	searched := maps.Clone(own)
	maps.Copy(searched, stated)
	found := r.classes(searched)
	maps.Copy(found, own)
	return found
}

func (r *reference) classes(vehicle map[string]string) map[string]string {
	found := map[string]string{}
	for _, row := range r.catalogue {
		if row.eventID == compact(vehicle["type_code"]) {
			patchAttributes(found, row.attributes)
			found["catalogue_match"] = "type_code"
			return found
		}
	}
	for _, level := range [][]string{{"model", "make", "energy", "power_kw"}, {"genre"}} {
		for _, class := range []string{"sra_group", "sra_price_class", "sra_repair_class", "sra_segment"} {
			counts := map[string]int{}
			for _, row := range r.catalogue {
				differs := func(name string) bool {
					return vehicle[name] == "" || compact(vehicle[name]) != compact(row.attributes[name])
				}
				if !slices.ContainsFunc(level, differs) && row.attributes[class] != "" {
					counts[row.attributes[class]]++
				}
			}
			for _, value := range slices.Sorted(maps.Keys(counts)) {
				if counts[value] >= counts[found[class]] {
					found[class], found["catalogue_match"] = value, level[0]
				}
			}
		}
		if len(found) > 0 {
			break
		}
	}
	return found
}

// categoryOfGenre knows the genres that stories use.
func categoryOfGenre(attributes map[string]string) string {
	kilograms, _ := strconv.Atoi(attributes["max_weight_kg"])
	switch genre := attributes["genre"]; {
	case genre == "VP":
		return "car"
	case genre == "CAM", genre == "CTTE" && kilograms > 3500:
		return "truck"
	case genre == "CTTE":
		return "van"
	}
	return ""
}
