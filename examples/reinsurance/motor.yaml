# For the demo's simulated book, whose claims are small beside a real motor book's.
treaty: motor
products: [van]
covers: [liability]
reporting_threshold: 100k
layers:
  - {priority: 100k, limit: 200k, aad: 400k, reinstatements: [0, 1, 1], premium: 150k}
  - {priority: 300k, limit: unlimited, premium: {rate: 0.03, deposit: 200k}}
