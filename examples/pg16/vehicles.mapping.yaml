kind: vehicle
fields:
  type: {value: period}
  policy_id: PolicyID
  recorded_at: {value: "2016-01-01T00:00:00Z"}
  plate: LicNb
  effective: BeginDate
  last_day: EndDate
attributes:
  category: VehiclCateg
  area: Area
  business: BusinessType
  channel: ChannelDist
  deductible: Deduc
  fleet_size: FleetSizeCateg
  power: VehiclPower
  vehicle_age: VehiclAge
