layers:
  - {priority: 5M, limit: 5M}
