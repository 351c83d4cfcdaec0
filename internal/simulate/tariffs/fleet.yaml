# SIMULATED: no insurer's figures. The simulator draws its fleet claims from this
# tariff, so it is the true model of that book. It prices one vehicle.
product: fleet
description: Simulated technical tariff for open fleets
valid_from: 1900-01-01 # serves a simulation that starts on any day
cost_date: 2025-01-01  # costs are in euros of this day

loadings:
  claims_handling: 0.05 # share of the expected loss
  fixed: 15             # euros per vehicle and year
  # The rest, tax apart, are shares of the premium.
  commission:
    channel:
      levels: {agent: 0.1, broker: 0.12, direct: 0.05}
  expenses: 0.06
  reinsurance: 0.03
  capital: 0.04         # a 10% return after tax on the risk capital
  risk_capital: 0.4
  tax: 0.25
  investment: 0.015

variables:
  vehicle_age: {years_since: first_registration}

# Frequencies are claims a year, leaving out those closed at nil. A severity is
# the mean first estimate of an ordinary claim; large_loss and development take
# it to the mean ultimate cost of all claims. `missing` serves the vehicles that
# the registration file did not recognise.
covers:
  liability:
    components:
      all:
        frequency:
          base: 0.068
          factors:
            zone:
              levels: {paris: 1.3, north: 1, east: 0.9, south: 1.1, west: 0.85}
            activity:
              levels: {services: 0.85, construction: 1, own_goods: 1, haulage: 1.4, passengers: 1.25}
            category:
              levels: {car: 0.9, van: 1.1, truck: 1.6}
            vehicle_age:
              bands: {0: 1.1, 3: 1, 8: 0.85}
              missing: 1
        severity:
          base: 1500
          factors:
            category:
              levels: {car: 0.95, van: 1, truck: 1.4}
    large_loss: 1.41 # 1.5% of claims make 30% of the cost
    development: 1.08
    inflation: 0.03
  damage:
    components:
      all:
        frequency:
          base: 0.065
          factors:
            zone:
              levels: {paris: 1.2, north: 1, east: 0.95, south: 1.05, west: 0.9}
            vehicle_age:
              bands: {0: 1.15, 3: 1, 8: 0.75}
              missing: 1
        severity:
          base: 1750
          factors:
            category:
              levels: {car: 0.95, van: 1, truck: 1.8}
            energy:
              levels: {diesel: 1, petrol: 0.95, electric: 1.25}
              missing: 1
    development: 1.02
    inflation: 0.04
  glass:
    components:
      all:
        frequency:
          base: 0.068
          factors:
            category:
              levels: {car: 0.9, van: 1.1, truck: 1.3}
        severity:
          base: 600
          factors:
            category:
              levels: {car: 1, van: 1, truck: 1.5}
    inflation: 0.04
