package api

import (
	"context"
	"encoding/json"
	"math"
	"net/http"
	"slices"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/link"
	"github.com/vigie-pricing/vigie/internal/vehicles"
	"github.com/vigie-pricing/vigie/schemas"
	"github.com/vigie-pricing/vigie/streams"
)

// VehicleQuery is a vehicle as its movements describe it.
type VehicleQuery struct {
	Plate      string             `json:"plate" minLength:"1" maxLength:"256" pattern:"^[^\\x00-\\x1f]*$"`
	VIN        string             `json:"vin,omitempty" maxLength:"256" pattern:"^[^\\x00-\\x1f]*$"`
	Attributes schemas.Attributes `json:"attributes,omitempty" doc:"Those that the catalogue is searched by."`
}

// LookupRequest is some vehicles to look up.
type LookupRequest struct {
	Vehicles []VehicleQuery `json:"vehicles" maxItems:"25000"`
}

// KnownVehicle is what the reference data says of a vehicle.
type KnownVehicle struct {
	Plate      string             `json:"plate"`
	Form       string             `json:"form" enum:"current,provisional,old_style,special,foreign,odd"`
	VIN        string             `json:"vin,omitempty"`
	Category   string             `json:"category,omitempty" doc:"From its genre and weight."`
	Attributes schemas.Attributes `json:"attributes" doc:"Empty if nothing matches."`
}

// KnownVehicles are in the order asked.
type KnownVehicles struct {
	Vehicles []KnownVehicle `json:"vehicles"`
}

const lookupPath = "/v1/vehicles/lookup"

func (s *server) registerLookup() {
	register(s, huma.Operation{
		OperationID: "look-up-vehicles", Method: http.MethodPost, Path: lookupPath, Summary: "Look vehicles up in the reference data", MaxBodyBytes: maxQuoteBytes,
	}, func(ctx context.Context, in *struct {
		raw
		Body LookupRequest
	}) (*KnownVehicles, error) {
		return s.lookUp(ctx, in.Body, in.request.Header)
	})
}

func (s *server) lookUp(ctx context.Context, in LookupRequest, header http.Header) (*KnownVehicles, error) {
	known, err := &KnownVehicles{make([]KnownVehicle, len(in.Vehicles))}, streams.ErrNotOwned
	if s.Linker != nil {
		err = s.Linker.View(func(l *link.Linker) (err error) {
			for i := 0; i < len(in.Vehicles) && err == nil; i++ {
				known.Vehicles[i], err = describeVehicle(l, in.Vehicles[i])
			}
			return err
		})
	}
	if err == nil {
		return known, nil
	}
	body, _ := json.Marshal(in)                                                     // text always encodes
	request, _ := http.NewRequestWithContext(ctx, http.MethodPost, lookupPath, nil) // a constant URL always parses
	request.Header = header
	forwarded, err := s.orForward(ctx, err, s.linkerOwner, "", request, body)
	if err == nil {
		err = json.Unmarshal(forwarded, known)
	}
	return known, err
}

func describeVehicle(l *link.Linker, q VehicleQuery) (KnownVehicle, error) {
	v := KnownVehicle{Plate: schemas.NormalizePlate(q.Plate)}
	found, err := l.Search(v.Plate, schemas.NormalizePlate(q.VIN), q.Attributes)
	if found != nil {
		v.VIN, v.Attributes = found.VIN, found.Attributes
	}
	all := v.Attributes.AppendPatched(nil, q.Attributes)
	v.Form, v.Category = string(vehicles.FormOf(v.Plate, all.Get("country"))), vehicles.CategoryOf(all.Get("genre"), all.Get("max_weight_kg")).Name
	return v, err
}

// withReferenceData puts before a quote's events those that the linker would send once they were real.
func (s *server) withReferenceData(ctx context.Context, policyID string, events []schemas.Event) ([]schemas.Event, error) {
	var asked LookupRequest
	places := map[string]int{}
	for i := range events {
		e := &events[i]
		if e.Kind != schemas.KindVehicle || e.Plate == "" {
			continue
		} else if _, met := places[e.Plate]; !met {
			places[e.Plate], asked.Vehicles = len(asked.Vehicles), append(asked.Vehicles, VehicleQuery{Plate: e.Plate})
		}
		q := &asked.Vehicles[places[e.Plate]]
		if e.VIN != "" {
			q.VIN = e.VIN
		}
		model := slices.DeleteFunc(slices.Clone(e.Attributes), func(a schemas.Attribute) bool { return !slices.Contains(vehicles.ModelAttributes, a.Name) })
		q.Attributes = q.Attributes.AppendPatched(nil, model)
	}
	if len(asked.Vehicles) == 0 {
		return events, nil
	}
	known, err := s.lookUp(ctx, asked, http.Header{})
	var links []schemas.Event
	for i := 0; err == nil && i < len(known.Vehicles); i++ {
		v := &known.Vehicles[i]
		e := schemas.Event{Kind: schemas.KindRegistration, Type: schemas.TypeRecord, PolicyID: policyID, EventID: v.Plate, Plate: v.Plate, VIN: v.VIN, Attributes: v.Attributes, Link: 1}
		// A plate that the fleet has keeps what was found for it, unless the quote says more of it.
		if q := &asked.Vehicles[i]; q.VIN != "" || len(q.Attributes) > 0 {
			e.Link = math.MaxInt64
		}
		if len(v.Attributes) > 0 {
			links = append(links, e)
		}
	}
	return append(links, events...), err
}
