product: fremtpl2
valid_from: 2014-01-01
description: Fitted on the freMTPL2 data; an illustration, with no loadings.

data:
  periods: {file: freMTPL2freq.csv, policy: IDpol, exposure: Exposure}
  claims: {file: freMTPL2sev.csv, amount: ClaimAmount}

# The published benchmark's cleaning, and its test rows.
max_exposure: 1
max_claims: 5
unmatched: ignore
validation: {test: freMTPL2test.csv}

variables:
  Area: {order: [A, B, C, D, E, F]}
  VehPower:
  VehAge:
  DrivAge:
  BonusMalus: {bands: 100} # every value: some are reached only after a claim
  VehBrand:
  VehGas:
  Density:
  Region:

covers:
  liability:
    frequency: {interactions: 12}
    flat_reserves: auto
    large_losses: {threshold: 20000}
