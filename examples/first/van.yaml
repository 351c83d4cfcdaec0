# A first tariff. Its figures are invented.
product: van
valid_from: 2025-01-01
cost_date: 2025-01-01
loadings: {claims_handling: 0.05, fixed: 35, commission: 0.14, expenses: 0.09, capital: 0.04, tax: 0.25, risk_capital: 0.4}
variables:
  vehicle_age: {years_since: first_registration}
covers:
  liability:
    components:
      all:
        frequency:
          base: 0.11
          factors:
            zone:
              levels: {rural: 0.85, town: 1, paris: 1.4}
            vehicle_age:
              bands: {0: 1.1, 4: 1, 10: 0.9}
        severity: {base: 3400}
    large_loss: 1.2
    inflation: 0.03
  legal: {loss_ratio: 0.45}
