# fremotor1sev0304a: one row for each claim, with what was paid in the end.
kind: claim

fields:
  policy_id: IDpol
  # IDclaim is unique only within a policy.
  event_id: [IDpol, IDclaim]
  claim_id: [IDpol, IDclaim]
  # The file does not say when it was extracted. Any fixed time after 2004 will do.
  recorded_at: {value: "2005-01-01T00:00:00Z"}
  occurred: OccurDate
  cover:
    column: Guarantee
    translate:
      TPL: liability
      Damage: damage
      Windscreen: windscreen
      Theft: theft
      Fire: fire
      Other: other
  paid: Payment
  status: {value: closed}
