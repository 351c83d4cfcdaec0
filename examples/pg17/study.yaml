product: pg17
valid_from: 2017-01-01
description: Fitted on the data of the 2017 pricing game; an illustration, with no loadings.

data:
  # Each row is one vehicle for a whole year.
  periods: {file: pg17trainpol.csv, policy: id_client, key: [id_client, id_vehicle]}
  claims: {file: pg17trainclaim.csv, amount: claim_amount}
areas: {attribute: pol_insee_code, file: fr_communes.csv, key: insee_com, latitude: lat, longitude: lng}

variables: [pol_bonus, pol_coverage, pol_duration, pol_usage, pol_payd, drv_drv2, drv_age1, drv_age_lic1, vh_age, vh_din, vh_fuel, vh_type, vh_value]

covers:
  motor:
    frequency:
      monotone: {pol_bonus: rising}
      zones: 10
    severity: {selection: stepwise}
    least: 10
    flat_reserves: auto
    large_losses: {threshold: 5000, method: gpd, variables: [pol_coverage, drv_age1]}
