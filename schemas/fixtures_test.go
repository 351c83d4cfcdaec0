package schemas_test

import "github.com/vigie-pricing/vigie/schemas"

// Each fixture is written twice, in Go and in Protobuf's text format, with a
// different value in every field. They make no insurance sense.

func day(text string) schemas.Date { return must(schemas.ParseDate(text)) }

func period(from, to string) schemas.Period { return schemas.Period{From: day(from), To: day(to)} }

func fullEvent() schemas.Event {
	return schemas.Event{
		Kind: schemas.KindVehicle, Type: schemas.TypeExit, PolicyID: "P1", EventID: "é1",
		RecordedAt: must(schemas.ParseInstant("1969-12-31T23:59:59.5Z")), Effective: day("2024-01-01"),
		Attributes: schemas.Attributes{{Name: "gone"}, {Name: "zone", Value: "north"}},
		Covers: []schemas.Cover{
			{Category: "car", Name: "glass", Premium: 9550, ListPremium: 1e12, TechnicalPrice: 42, ExpectedLoss: 43},
			{Category: "truck", Removed: true},
		},
		Fleet: true, Product: "van", ClientID: "C1", Inception: day("1970-01-01"), Expiry: day("9999-12-31"),
		Plate: "AB123CD", VIN: "VF1", ClaimID: "K1", Cover: "liability",
		Occurred: day("2024-01-02"), Reported: day("2024-01-03"), Valued: day("2024-01-04"),
		Closed: true, Paid: -1, Reserve: 2, Recovered: -3,
		Declared: []schemas.Declared{{Category: "bus"}, {Category: "car", Vehicles: 40}}, Adjustment: schemas.HalfDifference, Link: 41, SetsReserve: true,
	}
}

const fullEventText = `
	kind: KIND_VEHICLE type: TYPE_EXIT policy_id: "P1" event_id: "é1"
	recorded_at: -500000000 effective: 738886
	attributes {name: "gone"} attributes {name: "zone" value: "north"}
	covers {category: "car" name: "glass" premium: 9550 list_premium: 1000000000000 technical_price: 42 expected_loss: 43}
	covers {category: "truck" removed: true}
	fleet: true product: "van" client_id: "C1" inception: 719163 expiry: 3652059
	plate: "AB123CD" vin: "VF1" claim_id: "K1" cover: "liability"
	occurred: 738887 reported: 738888 valued: 738889
	closed: true paid: -1 reserve: 2 recovered: -3
	declared {category: "bus"} declared {category: "car" vehicles: 40} adjustment: ADJUSTMENT_HALF_DIFFERENCE link: 41 sets_reserve: true`

func fullResult() schemas.Result {
	profile := schemas.Profile{
		Product: "fleet", ClientID: "C2", Inception: day("1900-01-01"), Term: period("2024-01-01", "2025-01-01"), Plate: "EF456GH",
		Attributes: schemas.Attributes{{Name: "band(age)", Value: "3"}, {Name: "category", Value: "car"}},
	}
	amounts := schemas.Amounts{
		ExpectedNanoclaims: 101, Premium: 102, ListPremium: 103, TechnicalPrice: 104, ExpectedLoss: 105,
		ClaimsHandling: 106, FixedCosts: 107, Commission: 108, Expenses: 109, Reinsurance: 110, CapitalCharge: 111, InvestmentIncome: 112,
		ExpectedExpenses: 113, ExpectedReinsurance: 114, RiskCapital: 115, ProfitOnCapital: -116,
		UnpricedPremium: 117, UnpricedListPremium: 118, UnmodelledPremium: 119, LossDrivenPrice: 120,
	}
	return schemas.Result{
		PolicyID: "F1", Version: 1 << 40, KnownAt: must(schemas.ParseInstant("2024-01-01T00:00:00Z")), Unit: "AB123CD",
		Removed: []schemas.Period{period("2024-01-02", "2024-01-03"), period("2024-01-03", "2299-12-31")},
		Intervals: []schemas.Interval{{
			Period: period("2024-01-02", "2024-01-04"), Profile: profile, FleetOnly: true, Declared: 26, Tariff: 4,
			Prices: []schemas.Price{{Cover: "glass", Amounts: amounts, UnpricedReason: "no tariff"}, {Cover: "legal"}},
		}},
		Remarks: &schemas.Remarks{Plate: "WW1", List: []schemas.Remark{
			{Kind: schemas.LateExit, Period: period("2024-01-02", "2024-01-04"), EventID: "e5", Category: "bus", Vehicles: 27, Premium: 28},
		}},
		Listing: &schemas.Listing{Issued: true},
		Claim: &schemas.Claim{
			ClaimID: "K2", Cover: "theft", Occurred: day("2024-01-02"), Reported: day("2024-01-03"), Standing: schemas.VehicleNotOnRisk,
			Unpriced: true, Profile: profile, Details: schemas.Attributes{{Name: "cause", Value: "hail"}},
			Valuations: []schemas.Valuation{{Valued: day("2024-01-03")}, {Valued: day("2024-01-04"), Closed: true, Paid: 5, Reserve: -6, Recovered: 7}},
		},
		Conflict:   &schemas.Conflict{Kind: schemas.KindClaim, EventID: "e2", Kept: new(fullEvent()), Dropped: &schemas.Event{EventID: "e3"}},
		Experience: &schemas.Experience{Product: "fleet", Parameters: 21, WeightMillicents: 22, CappedCost: 23, CredibilityMillionths: 24, FactorMillionths: 25},
		Progress:   &schemas.Progress{NextOffset: 8, Control: 9},
		Change: &schemas.Change{
			Kind: schemas.KindContract, Type: schemas.TypeVoid, EventID: "e4", Tariff: 10, Effective: day("2024-01-04"),
			Before: schemas.Totals{Units: 11, Premium: 12, ListPremium: 13, UnpricedPremium: 14, TechnicalPrice: 15, ExpectedLoss: 16},
			After:  schemas.Totals{Units: 17},
		},
	}
}

const fullProfileText = `profile {
	product: "fleet" client_id: "C2" inception: 693596 term {from: 738886 to: 739252} plate: "EF456GH"
	attributes {name: "band(age)" value: "3"} attributes {name: "category" value: "car"}
}`

const fullResultText = `
	format: 1 policy_id: "F1" version: 1099511627776 known_at: 1704067200000000000 unit: "AB123CD"
	removed {from: 738887 to: 738888} removed {from: 738888 to: 839692}
	intervals {
		period {from: 738887 to: 738889} ` + fullProfileText + ` fleet_only: true declared: 26 tariff: 4
		prices {cover: "glass" unpriced_reason: "no tariff" amounts {
			expected_nanoclaims: 101 premium: 102 list_premium: 103 technical_price: 104 expected_loss: 105
			claims_handling: 106 fixed_costs: 107 commission: 108 expenses: 109 reinsurance: 110 capital_charge: 111 investment_income: 112
			expected_expenses: 113 expected_reinsurance: 114 risk_capital: 115 profit_on_capital: -116
			unpriced_premium: 117 unpriced_list_premium: 118 unmodelled_premium: 119 loss_driven_price: 120
		}}
		prices {cover: "legal" amounts {}}
	}
	remarks {plate: "WW1" list {kind: "late_exit" period {from: 738887 to: 738889} event_id: "e5" category: "bus" vehicles: 27 premium: 28}}
	listing {issued: true}
	experience {product: "fleet" parameters: 21 weight_millicents: 22 capped_cost: 23 credibility_millionths: 24 factor_millionths: 25}
	claim {
		claim_id: "K2" cover: "theft" occurred: 738887 reported: 738888 standing: STANDING_VEHICLE_NOT_ON_RISK unpriced: true
		` + fullProfileText + ` details {name: "cause" value: "hail"}
		valuations {valued: 738888} valuations {valued: 738889 closed: true paid: 5 reserve: -6 recovered: 7}
	}
	conflict {kind: KIND_CLAIM event_id: "e2" kept {` + fullEventText + `} dropped {event_id: "e3"}}
	progress {next_offset: 8 control: 9}
	change {
		kind: KIND_CONTRACT type: TYPE_VOID event_id: "e4" tariff: 10 effective: 738889
		before {units: 11 premium: 12 list_premium: 13 unpriced_premium: 14 technical_price: 15 expected_loss: 16}
		after {units: 17}
	}`
