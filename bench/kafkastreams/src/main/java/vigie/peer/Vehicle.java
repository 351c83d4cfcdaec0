package vigie.peer;

import java.util.ArrayList;
import java.util.List;
import java.util.TreeSet;
import vigie.v1.Vigie.Attribute;
import vigie.v1.Vigie.Event;
import vigie.v1.Vigie.Kind;
import vigie.v1.Vigie.Type;

/** The movements of the plates that share a VIN, folded into runs of days on risk. */
final class Vehicle {
  record Stay(int from, int to, List<Attribute> attributes, Event entry) {}

  /** The least of its plates. */
  final String key;
  private List<Stay> stays = new ArrayList<>();

  Vehicle(String key) {
    this.key = key;
  }

  /** The last that a plate's movements state, or empty. */
  static String vinOf(List<Event> standing) {
    Event last = null;
    for (Event e : standing) {
      if (!e.getVin().isEmpty() && (last == null || Contract.DATED.compare(last, e) < 0)) {
        last = e;
      }
    }
    return last == null ? "" : last.getVin();
  }

  void addPlate(List<Event> standing) {
    boolean shared = !stays.isEmpty();
    List<Event> movements = Contract.live(standing, Kind.KIND_VEHICLE, Contract.DATED);
    List<Attribute> attributes = List.of();
    Event onRisk = null;
    for (int i = 0; i < movements.size(); ) {
      Event first = movements.get(i);
      Event entry = null;
      boolean exit = false;
      for (; i < movements.size() && together(first, movements.get(i)); i++) {
        Event e = movements.get(i);
        attributes = Patches.attributes(attributes, e.getAttributesList());
        entry = e.getType() == Type.TYPE_ENTER ? e : entry;
        exit |= e.getType() == Type.TYPE_EXIT;
      }
      // An entry and an exit recorded together leave the vehicle as it was.
      if (exit != (entry != null)) {
        onRisk = entry;
      }
      int to = i < movements.size() ? movements.get(i).getEffective() : Integer.MAX_VALUE;
      if (onRisk != null && first.getEffective() < to) {
        extend(stays, new Stay(first.getEffective(), to, attributes, onRisk));
      }
    }
    if (shared) {
      resolveOverlaps();
    }
  }

  private static boolean together(Event a, Event b) {
    return a.getEffective() == b.getEffective() && a.getRecordedAt() == b.getRecordedAt();
  }

  private static void extend(List<Stay> stays, Stay next) {
    Stay last = stays.isEmpty() ? null : stays.get(stays.size() - 1);
    if (last != null && last.to() == next.from() && last.entry() == next.entry() && last.attributes().equals(next.attributes())) {
      stays.set(stays.size() - 1, new Stay(last.from(), next.to(), next.attributes(), next.entry()));
    } else {
      stays.add(next);
    }
  }

  /** The plate that entered last stands. */
  private void resolveOverlaps() {
    var cuts = new TreeSet<Integer>();
    for (Stay stay : stays) {
      cuts.add(stay.from());
      cuts.add(stay.to());
    }
    stays.sort((a, b) -> Contract.DATED.compare(b.entry(), a.entry()));
    var resolved = new ArrayList<Stay>();
    for (int day : cuts) {
      Stay winner = on(day);
      if (winner != null) {
        extend(resolved, new Stay(day, cuts.higher(day), winner.attributes(), winner.entry()));
      }
    }
    stays = resolved;
  }

  List<Stay> stays() {
    return stays;
  }

  /** Null if the vehicle is not on risk. */
  Stay on(int day) {
    for (Stay stay : stays) {
      if (stay.from() <= day && day < stay.to()) {
        return stay;
      }
    }
    return null;
  }
}
