package vigie.peer;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import vigie.peer.Contract.Risk;
import vigie.peer.Contract.Run;
import vigie.peer.Vehicle.Stay;
import vigie.v1.Vigie.Cover;
import vigie.v1.Vigie.Event;
import vigie.v1.Vigie.Kind;
import vigie.v1.Vigie.Standing;
import vigie.v1.Vigie.Type;

/** The units and claims that an event may change, as they stand before or after it. */
final class Picture {
  /** What an event may change: nothing that ends before since, and for a claim no unit. */
  record Scope(Kind kind, int since, String claimId, String oldClaimId) {
    static Scope of(Event old, Event event) {
      int since = Math.min(firstDay(event), old == null ? Integer.MAX_VALUE : firstDay(old));
      return new Scope(event.getKind(), since, event.getClaimId(), old == null ? "" : old.getClaimId());
    }

    /** A VIN holds for all days. */
    private static int firstDay(Event e) {
      return e.getType() == Type.TYPE_VOID ? Integer.MAX_VALUE : e.getVin().isEmpty() ? e.getEffective() : 0;
    }

    boolean holds(Event valuation) {
      return kind != Kind.KIND_CLAIM || valuation.getClaimId().equals(claimId) || valuation.getClaimId().equals(oldClaimId);
    }
  }

  record Span(int from, int to, Risk risk, List<Cover> covers, boolean fleetOnly) {}

  record PlacedClaim(List<Event> valuations, Standing standing, Risk risk) {
    Event current() {
      return valuations.get(valuations.size() - 1);
    }
  }

  private static final Comparator<Event> BY_CLAIM_AND_DATE =
      Comparator.comparing(Event::getClaimId)
          .thenComparing(Event::getCover)
          .thenComparingInt(Event::getValued)
          .thenComparingLong(Event::getRecordedAt)
          .thenComparing(Event::getEventId);

  final Contract contract;
  final SortedMap<String, List<Span>> units = new TreeMap<>();
  final SortedMap<String, PlacedClaim> claims = new TreeMap<>();
  private final Scope scope;

  Picture(Contract contract, PolicyRows rows, Scope scope) {
    this.contract = contract;
    this.scope = scope;
    if (scope.kind() == Kind.KIND_CONTRACT) {
      for (Run run : contract.runs) {
        add("", ownSpan(run));
      }
    }
    if (scope.kind() != Kind.KIND_VEHICLE) {
      placeClaims(rows.own(), null);
    }
    if (!rows.plates().isEmpty()) {
      drawVehicles(rows.plates());
    }
  }

  static int dayOf(Event e) {
    return Math.max(e.getEffective(), e.getOccurred());
  }

  static Span ownSpan(Run run) {
    List<Cover> covers = run.coversOf("");
    return new Span(run.from(), run.to(), run.risk(), covers, run.fleet() && covers.isEmpty());
  }

  private static Span vehicleSpan(Run run, Stay stay) {
    Risk risk = run.risk().with(stay.entry().getPlate(), stay.attributes());
    String category = Patches.get(risk.attributes(), "category");
    return new Span(Math.max(run.from(), stay.from()), Math.min(run.to(), stay.to()), risk, category.isEmpty() ? List.of() : run.coversOf(category), false);
  }

  private void add(String unit, Span span) {
    if (span.to() >= scope.since()) {
      units.computeIfAbsent(unit, key -> new ArrayList<>()).add(span);
    }
  }

  private void drawVehicles(SortedMap<String, List<Event>> plates) {
    Map<String, Vehicle> byVin = new HashMap<>();
    Map<String, Vehicle> byPlate = new HashMap<>();
    plates.forEach(
        (plate, events) -> {
          String vin = Vehicle.vinOf(events);
          Vehicle vehicle = vin.isEmpty() ? new Vehicle(plate) : byVin.computeIfAbsent(vin, key -> new Vehicle(plate));
          vehicle.addPlate(events);
          byPlate.put(plate, vehicle);
        });
    byPlate.forEach(
        (plate, vehicle) -> {
          placeClaims(plates.get(plate), vehicle);
          if (scope.kind() != Kind.KIND_CLAIM && plate.equals(vehicle.key)) {
            drawVehicle(vehicle);
          }
        });
  }

  private void drawVehicle(Vehicle vehicle) {
    for (Stay stay : vehicle.stays()) {
      for (Run run : contract.runs) {
        if (run.fleet() && run.to() >= scope.since() && run.from() < stay.to() && stay.from() < run.to()) {
          add(vehicle.key, vehicleSpan(run, stay));
        }
      }
    }
  }

  private void placeClaims(List<Event> standing, Vehicle vehicle) {
    List<Event> valuations = Contract.live(standing, Kind.KIND_CLAIM, BY_CLAIM_AND_DATE);
    int start = 0;
    for (int end = 1; end <= valuations.size(); end++) {
      Event current = valuations.get(end - 1);
      Event next = end < valuations.size() ? valuations.get(end) : null;
      if (next == null || !next.getClaimId().equals(current.getClaimId()) || !next.getCover().equals(current.getCover())) {
        if (scope.holds(current) && (scope.kind() == Kind.KIND_CLAIM || current.getOccurred() >= scope.since())) {
          claims.put(current.getClaimId() + '\0' + current.getCover(), place(valuations.subList(start, end), current, vehicle));
        }
        start = end;
      }
    }
  }

  private PlacedClaim place(List<Event> valuations, Event current, Vehicle vehicle) {
    Run run = contract.on(current.getOccurred());
    if (run == null) {
      return new PlacedClaim(valuations, Standing.STANDING_UNCOVERED, Risk.NONE.with(current.getPlate(), List.of()));
    }
    boolean onVehicle = run.fleet() && vehicle != null;
    Stay stay = onVehicle ? vehicle.on(current.getOccurred()) : null;
    Span span = stay == null ? ownSpan(run) : vehicleSpan(run, stay);
    Standing standing = onVehicle && stay == null ? Standing.STANDING_VEHICLE_NOT_ON_RISK : Standing.STANDING_COVER_NOT_HELD;
    for (Cover cover : span.covers()) {
      if (standing == Standing.STANDING_COVER_NOT_HELD && cover.getName().equals(current.getCover())) {
        standing = Standing.STANDING_COVERED;
      }
    }
    return new PlacedClaim(valuations, standing, span.risk().with(current.getPlate(), List.of()));
  }
}
