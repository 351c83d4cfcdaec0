# Full lists of the fleet: a vehicle that is not on one leaves on its date.
kind: vehicle
file: {dates: day-first}
fields:
  type: {value: listed}
  policy_id: Police
  recorded_at: {value: "2025-10-02T08:00:00Z"}
  effective: Date
  plate: Immatriculation
