# An illustration: one frequency and one mean cost, rounded from this same book.
product: pg16
valid_from: 2011-01-01
covers:
  liability:
    components:
      all:
        frequency: {base: 0.1}
        severity: {base: 1650}
