# The columns are the fields of a registration certificate.
kind: registration
fields:
  recorded_at: {value: "2025-10-02T08:00:00Z"}
  plate: A
  vin: E
attributes:
  first_registration: {column: B, as: date}
  make: D.1
  type_code: D.2.1
  model: D.3
  max_weight_kg: {column: F.2, as: number}
  genre: J.1
  power_kw: {column: P.2, as: number}
  energy: P.3
