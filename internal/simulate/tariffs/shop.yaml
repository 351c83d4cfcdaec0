# SIMULATED: no insurer's figures. The simulator draws its shop claims from this
# tariff, so it is the true model of that book.
product: shop
description: Simulated technical tariff for small-business multi-risk
valid_from: 1900-01-01 # serves a simulation that starts on any day
cost_date: 2025-01-01  # costs are in euros of this day
form: additive         # the variable loadings apply to the premium charged

loadings:
  claims_handling: 0.05 # share of the expected loss
  fixed: 50             # euros per policy and year
  # The rest, tax apart, are shares of the premium.
  commission:
    channel:
      levels: {agent: 0.16, broker: 0.19, direct: 0.08}
  expenses: 0.09
  reinsurance: 0.03
  capital: 0.045        # a 10% return after tax on the risk capital
  risk_capital: 0.45
  tax: 0.25
  investment: 0.01

# Frequencies are claims a year, leaving out those closed at nil. A severity is
# the mean first estimate of an ordinary claim; large_loss and development take
# it to the mean ultimate cost of all claims. `area` is the floor area in square
# metres, and `deductible` is in euros.
covers:
  fire:
    components:
      all:
        frequency:
          base: 0.008
          factors:
            activity:
              levels: {retail: 0.8, restaurant: 1.8, bakery: 1.6, workshop: 1.2, office: 0.4}
        severity:
          base: 8000
          factors:
            area:
              bands: {0: 0.7, 60: 1, 150: 1.4, 400: 2.2}
    large_loss: 2.11 # 5% of claims make 55% of the cost
    development: 1.03
    inflation: 0.03
  water:
    components:
      all:
        frequency:
          base: 0.055
          factors:
            zone:
              levels: {paris: 1.5, north: 1, east: 0.9, south: 1.05, west: 0.85}
            activity:
              levels: {retail: 1, restaurant: 1.5, bakery: 1.2, workshop: 0.7, office: 0.8}
            deductible:
              levels: {380: 1, 750: 0.88, 1500: 0.72}
        severity:
          base: 2200
          factors:
            area:
              bands: {0: 0.85, 60: 1, 150: 1.2, 400: 1.5}
    development: 1.06
    inflation: 0.03
  theft:
    components:
      all:
        frequency:
          base: 0.022
          factors:
            zone:
              levels: {paris: 1.5, north: 1.1, east: 0.8, south: 1.3, west: 0.65}
            activity:
              levels: {retail: 1.4, restaurant: 1, bakery: 0.7, workshop: 1, office: 0.6}
            deductible:
              levels: {380: 1, 750: 0.92, 1500: 0.8}
        severity: {base: 3600}
    inflation: 0.02
  glass:
    components:
      all:
        frequency:
          base: 0.035
          factors:
            activity:
              levels: {retail: 1.3, restaurant: 1.3, bakery: 1.1, workshop: 0.5, office: 0.5}
        severity: {base: 1200}
    inflation: 0.03
  liability:
    components:
      all:
        frequency:
          base: 0.02
          factors:
            activity:
              levels: {retail: 0.8, restaurant: 1.4, bakery: 1, workshop: 1.5, office: 0.5}
            area:
              bands: {0: 0.8, 60: 1, 150: 1.3, 400: 1.7}
        severity: {base: 1800}
    large_loss: 1.41 # 1.5% of claims make 30% of the cost
    development: 1.08
    inflation: 0.03
