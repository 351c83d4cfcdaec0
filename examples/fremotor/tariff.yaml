product: fremotor
valid_from: 2003-01-01
description: "Fitted on the fremotor data, with invented loadings; not for real pricing."
form: multiplicative
bounds:
  ceiling: 1.2
  decline_below: 0.75
  floor: 0.95
  target: 1
loadings:
  claims_handling: 0.08
  fixed: 50
  commission: 0.15
  expenses: 0.1
  reinsurance: 0.02
  capital: 0.03
  tax: 0.25
covers:
  other:
    loss_ratio: 0.03
  liability:
    large_loss: 1.29651
    components:
      attritional:
        frequency:
          base: 0.0516599
          factors:
            driver_age:
              bands: {18: 0.942, 32: 1, 36: 1.047, 40: 1.074, 41: 1.09, 42: 1.251, 46: 1.147, 53: 1.069, 57: 1.059, 59: 1.055, 78: 1.146}
              missing: 1.045
              other: 0.942
            bonus_malus:
              bands: {50: 1, 53: 1.082, 62: 1.192, 77: 1.266, 86: 1.491, 95: 1.72, 101: 2.258, 118: 2.67, 119: 3.509}
              missing: 1.133
              other: 1
            vehicle_age:
              bands: {0: 0.6988, 1: 1, 9: 0.9571, 10: 0.8816, 13: 0.8502, 14: 0.7813, 15: 0.7788, 17: 0.5968, 18: 0.5623, 24: 0.4525, 28: 0.4145}
              missing: 0.9241
              other: 0.6988
            vehicle_class:
              levels: {Cheap: 1.152, Cheaper: 1.058, Cheapest: 1, Expensive: 1.264, Medium: 1.135, "Medium high": 1.058, "Medium low": 1.058, "More expensive": 1.058, "Most expensive": 1.058}
              missing: 1.058
              other: 1.058
            fuel:
              levels: {Diesel: 1.023, Regular: 1}
              missing: 1.009
              other: 1.009
            usage:
              levels: {"Private+trip to office": 1, Professional: 1.245, "Professional run": 1.171}
              missing: 1.006
              other: 1.006
            garage:
              levels: {"Closed collective parking": 0.988, "Closed zbox": 1, "Opened collective parking": 1.026, Street: 1.093}
              missing: 1.014
              other: 1.014
            region:
              levels: {Center: 1, Headquarters: 1.134, "Paris area": 1.139, "South West": 1.134}
              missing: 1.062
              other: 1.062
        severity:
          base: 1284.18
          factors:
            vehicle_age:
              bands: {0: 1.154, 3: 1.125, 5: 1.112, 6: 1, 9: 0.9781, 22: 0.9541}
              missing: 1.043
              other: 1.154
        pooling: 0.960255
  damage:
    large_loss: 1.07844
    components:
      attritional:
        frequency:
          base: 0.0234744
        severity:
          base: 1830.28
  windscreen:
    large_loss: 1.02729
    components:
      attritional:
        frequency:
          base: 0.0530792
          factors:
            driver_age:
              bands: {18: 1.275, 22: 1.054, 24: 1.027, 27: 1.022, 28: 1, 46: 0.9534, 50: 0.933, 53: 0.9325, 63: 0.817, 66: 0.7652, 69: 0.7583}
              missing: 0.9763
              other: 1.275
            bonus_malus:
              bands: {50: 1, 55: 0.954, 56: 0.9473, 67: 1.012, 95: 0.9149, 100: 0.8414}
              missing: 0.9866
              other: 1
            vehicle_age:
              bands: {0: 0.6244, 1: 0.7749, 3: 0.9955, 4: 1, 8: 1.075, 10: 1.109, 11: 1.001, 13: 0.932, 14: 0.8784, 17: 0.7859, 21: 0.6565}
              missing: 0.9553
              other: 0.6244
            vehicle_class:
              levels: {Cheap: 1.042, Cheaper: 0.9579, Cheapest: 1, Expensive: 1, Medium: 1, "Medium high": 1, "Medium low": 1, "More expensive": 1, "Most expensive": 1.194}
              missing: 0.9949
              other: 0.9949
            fuel:
              levels: {Diesel: 1.361, Regular: 1}
              missing: 1.138
              other: 1.138
            usage:
              levels: {"Private+trip to office": 1, Professional: 1.116, "Professional run": 1.434}
              missing: 1.005
              other: 1.005
            garage:
              levels: {"Closed collective parking": 1.116, "Closed zbox": 1, "Opened collective parking": 0.9558, Street: 1}
              missing: 1.013
              other: 1.013
            region:
              levels: {Center: 1, Headquarters: 1.113, "Paris area": 0.9494, "South West": 0.9997}
              missing: 1.014
              other: 1.014
        severity:
          base: 230.819
          factors:
            driver_age:
              bands: {18: 0.8922, 22: 0.9746, 24: 1}
              missing: 0.9981
              other: 0.8922
            bonus_malus:
              bands: {50: 1, 59: 0.975, 90: 0.9454, 119: 1.389}
              missing: 0.9872
              other: 1
            vehicle_age:
              bands: {0: 1.091, 2: 1.045, 6: 1.025, 7: 1, 16: 0.8414, 30: 1.004}
              missing: 1.02
              other: 1.091
            vehicle_class:
              levels: {Cheap: 1.217, Cheaper: 1.115, Cheapest: 1, Expensive: 1.471, Medium: 1.296, "Medium high": 1.623, "Medium low": 1.342, "More expensive": 1.324, "Most expensive": 1.58}
              missing: 1.152
              other: 1.152
            usage:
              levels: {"Private+trip to office": 1, Professional: 1, "Professional run": 1.036}
              missing: 1
              other: 1
            garage:
              levels: {"Closed collective parking": 0.9771, "Closed zbox": 1, "Opened collective parking": 1, Street: 0.984}
              missing: 0.9931
              other: 0.9931
            region:
              levels: {Center: 1, Headquarters: 1.035, "Paris area": 1.031, "South West": 1.031}
              missing: 1.016
              other: 1.016
  theft:
    components:
      attritional:
        frequency:
          base: 0.0100867
          factors:
            driver_age:
              bands: {18: 1, 31: 0.942, 34: 0.8349, 55: 0.7154}
              missing: 0.8625
              other: 1
            bonus_malus:
              bands: {50: 1, 73: 1.008}
              missing: 1.001
              other: 1
            vehicle_age:
              bands: {0: 1.002, 1: 1.062, 3: 1.121, 7: 1, 13: 0.7882}
              missing: 1.05
              other: 1.002
            fuel:
              levels: {Diesel: 0.9776, Regular: 1}
              missing: 0.9898
              other: 0.9898
            garage:
              levels: {"Closed collective parking": 1.121, "Closed zbox": 1, "Opened collective parking": 1.357, Street: 1.47}
              missing: 1.12
              other: 1.12
            region:
              levels: {Center: 1, Headquarters: 1.141, "Paris area": 1.239, "South West": 1.267}
              missing: 1.094
              other: 1.094
        severity:
          base: 1860.08
  fire:
    components:
      attritional:
        frequency:
          base: 0.00157363
        severity:
          base: 2681.34
