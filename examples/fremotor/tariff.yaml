# An illustration, not a tariff to sell on. Frequencies and severities are rounded
# one-way figures from the book itself, with no fitted model behind them. The
# loadings are invented, and chosen to bring the book's AP/TP near 1.
product: fremotor
valid_from: 2003-01-01
description: Illustrative tariff for the fremotor data; not for real pricing.

loadings:
  claims_handling: 0.08
  fixed: 40
  commission: 0.15
  expenses: 0.10
  reinsurance: 0.02
  capital: 0.03
  tax: 0.25

covers:
  liability:
    components:
      attritional:
        frequency:
          base: 0.067
          factors:
            bonus_malus:
              bands: {50: 0.92, 51: 0.97, 70: 1.02, 90: 1.40}
            region:
              levels: {Center: 0.92, Headquarters: 1.07, Paris area: 1.13, South West: 1.06}
        severity: {base: 1670}
  damage:
    components:
      attritional:
        frequency:
          base: 0.028
          factors:
            bonus_malus:
              bands: {50: 0.86, 51: 1.06, 70: 1.14, 90: 1.60}
        severity: {base: 2090}
  windscreen:
    components:
      attritional:
        frequency:
          base: 0.061
          factors:
            vehicle_age:
              bands: {0: 0.82, 4: 1.03, 8: 1.08}
            fuel:
              levels: {Diesel: 1.18, Regular: 0.87}
        severity: {base: 280}
  theft:
    components:
      attritional:
        frequency:
          base: 0.0127
          factors:
            region:
              levels: {Center: 0.86, Headquarters: 0.95, Paris area: 1.30, South West: 1.30}
        severity: {base: 1940}
  fire:
    components:
      attritional:
        frequency: {base: 0.002}
        severity: {base: 2540}
  # Few claims are recorded against these guarantees, too few to model them on.
  other: {loss_ratio: 0.03}
