# One term for each policy and calendar year. Each of its vehicles' rows gives that same event.
kind: contract
file: {repeats: expected}
fields:
  type: {value: issue}
  policy_id: PolicyID
  event_id: Year
  recorded_at: {value: "2016-01-01T00:00:00Z"}
  effective: {column: Year, as: year}
  product: {value: pg16}
rates:
  V1:
    liability: {value: 200} # invented: the file has no premium
