# Everything that a monitor can say. Only `monitor` and `product` are required;
# the numbers here are the defaults. See docs/detection.md.
monitor: van
description: Vans by zone, activity, channel and age
product: van

# The whole product is always watched too.
by:
  - [zone]
  - [activity]
  - [channel]
  - [band(vehicle_age)]
  - [zone, activity]
  - [channel, activity]

false_alarms_per_year: 1 # for all these segments and the three claims signals together
grace_days: 3            # how long a day waits for its late events

thresholds:
  # ap_tp_floor: 0.95    # the tariff's, unless it is set here
  ap_tp_fall: 0.05
  new_business_gap: 0.15
  discount_rise: 0.03
  mix_shift: 0.05
  unpriced_rise: 0.02
  uncovered_rise: 0.03
  min_share: 0.02
  large_multiple: 5
  maturity_days: 30
