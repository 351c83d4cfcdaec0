# fremotor1prem0304a: one row for each policy and year, with its premiums across columns.
kind: contract

fields:
  # The file has no inception dates, so each year is a calendar year. As an issue,
  # it starts afresh and inherits no cover from the year before.
  type: {value: issue}
  policy_id: IDpol
  event_id: Year
  effective: {column: Year, as: year}
  product: {value: fremotor}
  # The file does not say when it was extracted. Any fixed time after 2004 will do.
  recorded_at: {value: "2005-01-01T00:00:00Z"}

attributes:
  driver_age: {column: DrivAge, as: number}
  driver_gender: DrivGender
  marital_status: MaritalStatus
  job: JobCode
  bonus_malus: {column: BonusMalus, as: number}
  licences: {column: LicenceNb, as: number}
  payment_frequency: PayFreq
  vehicle_age: {column: VehAge, as: number}
  vehicle_class: VehClass
  vehicle_power: VehPower
  fuel: VehGas
  usage: VehUsage
  garage: Garage
  area: Area
  region: Region
  channel: Channel
  marketing: Marketing

# The file has ten premiums, but its claims name six guarantees. Premiums are added
# up into those six, so that each cover has a loss ratio. Zero means not held.
covers:
  liability: [PremTPLM, PremTPLV]
  damage: PremDamAll
  windscreen: PremWindscreen
  theft: PremTheft
  fire: PremFire
  other: [PremAcc1, PremAcc2, PremLegal, PremServ]
