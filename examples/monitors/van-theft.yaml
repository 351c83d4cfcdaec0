# One rare cover, on its own. Among all the covers, a wave of thefts would be
# lost in the glass and damage claims.
monitor: van-theft
product: van
covers: [theft]
signals: [frequency]
by:
  - [zone]
  - [zone, parking]
false_alarms_per_year: 0.5
