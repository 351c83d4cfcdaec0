# The file has no claim number, and some rows are equal, so a claim is known by its line.
# It has no accident date either: a claim is placed on the first day of its vehicle's period.
kind: claim
fields:
  policy_id: PolicyID
  event_id: {row: line}
  claim_id: {row: line}
  recorded_at: {value: "2016-01-01T00:00:00Z"}
  plate: LicNb
  cover: {value: liability}
  occurred: BeginDate
  paid: ClaimCharge
attributes:
  convention: {column: DirectComp, translate: {1: irsa, 0: none}}
