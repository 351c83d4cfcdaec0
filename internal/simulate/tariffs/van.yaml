# SIMULATED: no insurer's figures. The simulator draws its van claims from this
# tariff, so it is the true model of that book.
product: van
description: Simulated technical tariff for professional vans up to 3.5 t
valid_from: 1900-01-01 # serves a simulation that starts on any day
cost_date: 2025-01-01  # costs are in euros of this day

loadings:
  claims_handling: 0.05 # share of the expected loss
  fixed: 55             # euros per policy and year
  # The rest, tax apart, are shares of the premium.
  commission:
    channel:
      levels: {agent: 0.12, broker: 0.15, direct: 0.06}
  expenses: 0.08
  reinsurance: 0.03
  capital: 0.04         # a 10% return after tax on the risk capital
  risk_capital: 0.4
  tax: 0.25
  investment: 0.015

variables:
  vehicle_age: {years_since: first_registration}

# Frequencies are claims a year, leaving out those closed at nil. A severity is
# the mean first estimate of an ordinary claim; large_loss and development take
# it to the mean ultimate cost of all claims.
covers:
  liability:
    components:
      all:
        frequency:
          base: 0.095
          factors:
            zone:
              levels: {paris: 1.4, north: 1, east: 0.9, south: 1.15, west: 0.8}
            activity:
              levels: {craft: 0.8, haulage: 1.6, taxi: 1.3, private_hire: 1.2, ambulance: 1.1}
            parking:
              levels: {garage: 1, yard: 1.11, street: 1.27}
        severity:
          base: 2500
          factors:
            activity:
              levels: {haulage: 1.1, taxi: 1.15, private_hire: 1.15}
              other: 1
    large_loss: 1.62 # 3% of claims make 40% of the cost
    development: 1.08
    inflation: 0.03
  damage:
    components:
      all:
        frequency:
          base: 0.09
          factors:
            zone:
              levels: {paris: 1.25, north: 1, east: 0.95, south: 1.1, west: 0.9}
            activity:
              levels: {craft: 0.85, haulage: 1.4, taxi: 1.2, private_hire: 1.2, ambulance: 1.1}
            vehicle_age:
              bands: {0: 1.2, 3: 1, 8: 0.8}
        severity:
          base: 2500
          factors:
            vehicle_age:
              bands: {0: 1.15, 3: 1, 8: 0.8}
            energy:
              levels: {diesel: 1, petrol: 0.95, electric: 1.25}
    development: 1.02
    inflation: 0.04
  glass:
    components:
      all:
        frequency:
          base: 0.09
          factors:
            activity:
              levels: {haulage: 1.4}
              other: 1
        severity:
          base: 620
          factors:
            vehicle_age:
              bands: {0: 1.25, 3: 1, 8: 0.85}
    inflation: 0.04
  theft:
    components:
      all:
        frequency:
          base: 0.008
          factors:
            zone:
              levels: {paris: 1.7, north: 1.1, east: 0.8, south: 1.4, west: 0.6}
            parking:
              levels: {garage: 0.6, yard: 1, street: 1.4}
        severity:
          base: 6500
          factors:
            vehicle_age:
              bands: {0: 1.5, 3: 1, 8: 0.55}
    inflation: 0.02
