# tariff.yaml is this study's output.
product: fremotor
valid_from: 2003-01-01
description: Fitted on the fremotor data, with invented loadings; not for real pricing.

data:
  events:
    - {file: fremotor1prem0304a.csv, mapping: policies.mapping.yaml}
    - {file: fremotor1sev0304a.csv, mapping: claims.mapping.yaml}
from: 2003-01-01
to: 2005-01-01
unmatched: ignore # claims on a policy or cover that the other file lacks
validation: {refit: true}

# What is not fitted. The loadings are invented, to bring the book's AP/TP near 1.
tariff:
  loadings: {claims_handling: 0.08, fixed: 50, commission: 0.15, expenses: 0.10, reinsurance: 0.02, capital: 0.03, tax: 0.25}
  covers:
    other: {loss_ratio: 0.03} # too few claims to model

variables: [driver_age, bonus_malus, vehicle_age, vehicle_class, fuel, usage, garage, region]

# Every claim in the file is closed, so none develops.
covers:
  liability: {development: 1, large_losses: {threshold: 10000}, flat_reserves: auto, severity: {selection: stepwise}}
  damage: {development: 1, large_losses: {threshold: 10000}}
  windscreen: {development: 1, large_losses: {threshold: 1000}}
  theft: {development: 1, severity: {variables: [vehicle_age]}}
  fire: {development: 1, frequency: {variables: []}, severity: {variables: []}}
