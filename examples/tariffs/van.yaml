# An illustration of every feature of a tariff. The figures are invented: do not
# sell on them. docs/tariffs.md explains each key.
#
#   vigie tariff check examples/tariffs/van.yaml
#   vigie price examples/tariffs/van.yaml examples/tariffs/vans.csv
product: example_van
valid_from: 2025-01-01
description: Illustrative tariff for light commercial vehicles.
cost_date: 2024-07-01 # severities are in the euros of this day
form: multiplicative  # additive would load the premium charged instead

bounds: {target: 1.02, floor: 0.95, ceiling: 1.25, decline_below: 0.8} # on AP/TP

loadings:
  claims_handling: 0.05    # of the expected loss
  fixed_claims_handling: 6 # euros per unit and year
  fixed: 40                # the same
  commission:              # a loading can vary by a variable
    channel:
      levels: {agent: 0.12, broker: 0.17, direct: 0.02}
      missing: 0.12
  expenses: 0.08
  reinsurance: 0.03
  capital: 0.045
  tax: 0.25
  investment: 0.01
  risk_capital: 0.45       # not in the price: it gives the return on risk capital

variables:
  vehicle_age: {years_since: first_registration}
  zone:
    lookup: {attribute: commune, table: zones.csv, key: commune, value: zone, other: 2}
  usage:
    lookup:
      attribute: activity
      values: {taxi: passengers, ambulance: passengers, courier: goods, haulage: goods}
      other: trade
  # These three come from the unit's past claims.
  recent_claims:
    claims: {years: 3, except_covers: [glass], above: 150}
  bonus_malus:
    bonus_malus: {initial: initial_bonus_malus, covers: [liability]}
  applied_deductible:
    shrinking_deductible: {deductible: deductible, years: 2, minimum: 380, except_covers: [glass]}

covers:
  liability:
    components:
      property_damage:
        frequency:
          base: 0.07
          factors:
            zone: &zone # an anchor, used again below
              levels: {1: 0.85, 2: 1, 3: 1.35}
              missing: 1.1
            bonus_malus: # a straight line between points, flat beyond them
              curve: {0.5: 0.7, 1: 1, 3.5: 2.5}
              missing: 1
            usage*vehicle_age: # two variables: a cell is a number, or a factor on the second
              levels:
                passengers: {bands: {0: 1.4, 5: 1.7}, missing: 1.7}
                goods: {bands: {0: 1.6, 3: 1.8, 8: 2.1}, missing: 2.1}
              other: 1
              missing: 1
        severity: {base: 2100}
      injury:
        frequency:
          base: 0.008
          factors:
            zone: *zone
        severity: {base: 14000}
    large_loss: 1.25
    development: 1.08
    inflation: 0.03

  damage:
    components:
      collision:
        frequency:
          base: 0.09
          factors:
            recent_claims:
              bands: {0: 0.95, 1: 1.15, 2: 1.5} # each from its lower bound
              missing: 1
            applied_deductible:
              bands: {0: 1.1, 300: 1, 750: 0.88}
              missing: 1
        severity:
          base: 1900
          factors:
            weight:
              bands: {1000: 1, 2500: 1.2}
              other: 0.9 # under the first band
      hail:
        frequency: {base: 0.004}
        severity: {base: 2600}
        natural_event: {adjustment: 1.3, inflation: 0.06}
    development: 1.02
    severity_shock: 1.04 # dearer parts, with no refit
    inflation:           # a trend can vary too
      channel:
        levels: {broker: 0.05}
        other: 0.04
        missing: 0.04

  glass:
    components:
      breakage:
        frequency: {base: 0.07}
        severity: {base: 620}
    frequency_shock: 0.97

  legal: {loss_ratio: 0.4} # unmodelled: its technical price is its list premium
