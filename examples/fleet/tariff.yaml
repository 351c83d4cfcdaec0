# INVENTED figures, to show the form of a fleet's liability tariff. It prices one vehicle.
product: open_fleet
valid_from: 2025-01-01

loadings: {claims_handling: 0.05, commission: 0.1, expenses: 0.1}

variables:
  distance:
    claim_distance: {years: 3, table: postcodes.csv}

covers:
  liability:
    components:
      flat:
        frequency: {base: 0.04}
        flat_rate: {convention: irsa, liability_share: 0.9}
      material:
        frequency:
          base: 0.03
          factors:
            # Declared vehicles, and those that the catalogue lacks, have no group.
            sra_group:
              bands: {0: 0.9, 30: 1.2}
              missing: 1
            # A fleet with no located claim before the term has no band.
            distance:
              levels: {idf_under_150: 1.1, province_under_150: 0.95}
              other: 1.25
              missing: 1
        severity: {base: 2000} # capped at 10,000
        pooling: 1.1
      bodily:
        frequency: {base: 0.005}
        severity: {base: 5000} # capped at 50,000
        pooling: 1.6
