# On the demo's simulated book: the treaty in force, beside one with a higher priority.
# A demo of under 20,000 policies may need a lower threshold, as a fit takes ten claims above it.
#
#   vigie reinsure study.yaml --out van.yaml
treaties:
  - motor.yaml
  - {treaty: higher, layers: [{priority: 200k, limit: unlimited}]}
inflation: 0.03
model: {threshold: 30k, cap: 20M}
margin: 0.15
brokerage: 0.08
loading: {tariff: van, by: activity, pooled: 0.5}
