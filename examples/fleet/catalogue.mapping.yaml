kind: catalogue
fields:
  recorded_at: {value: "2025-10-02T08:00:00Z"}
  type_code: CNIT
attributes:
  make: Marque
  model: Modele
  genre: Genre
  energy: Energie
  power_kw: {column: kW, as: number}
  sra_group: {column: Groupe, as: number}
  sra_price_class: Classe
