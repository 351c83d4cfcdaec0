# The plain GLM that published work on this data starts from (Wüthrich and Merz, 2023).
product: fremtpl2
valid_from: 2014-01-01
description: GLM1 on the freMTPL2 data; an illustration, with no loadings.

data:
  periods: {file: freMTPL2freq.csv, policy: IDpol, exposure: Exposure}
  claims: {file: freMTPL2sev.csv, amount: ClaimAmount}
max_exposure: 1
max_claims: 5
unmatched: ignore
validation: {test: freMTPL2test.csv}

variables:
  Area: {as: linear, order: [A, B, C, D, E, F]}
  VehPower: {bands: [4, 5, 6, 7, 8, 9]}
  VehAge: {bands: [0, 6, 13]}
  DrivAge: {bands: [18, 21, 26, 31, 41, 51, 71]}
  BonusMalus: {as: linear, max: 150}
  VehBrand:
  VehGas:
  Density: {as: log}
  Region:

covers:
  liability:
    frequency: {penalty: none}
    severity: {variables: []}
    flat_reserves: auto
