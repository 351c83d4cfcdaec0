package vigie.peer;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.InvalidProtocolBufferException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import org.apache.kafka.common.serialization.BytesSerializer;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.state.KeyValueStore;
import vigie.internal.v1.Internal.VinRow;
import vigie.v1.Vigie.Event;
import vigie.v1.Vigie.Kind;
import vigie.v1.Vigie.Type;

/**
 * The rows of one policy that one event needs. A single policy is one row: one read and one write an
 * event. A fleet has a row for each plate too, so that a movement does not rewrite it.
 */
final class PolicyRows {
  private static final char OWN = 'c';
  private static final char PLATE = 'p';
  private static final char PLATES_OF_VIN = 'n';
  private static final char PLATE_OF_EVENT = 'e';
  private static final char TOTALS = 't';

  private final KeyValueStore<Bytes, byte[]> store;
  private final String policyId;
  private final List<Event> own = new ArrayList<>();
  private final SortedMap<String, List<Event>> plates = new TreeMap<>();
  private boolean hasPlates;
  /** The plate whose row holds the earlier version, or empty for the policy's own row. */
  private String oldHome = "";

  PolicyRows(KeyValueStore<Bytes, byte[]> store, String policyId) {
    this.store = store;
    this.policyId = policyId;
  }

  static Bytes tariffKey(String product) {
    return Bytes.wrap(("\0" + product).getBytes(UTF_8));
  }

  private Bytes key(char table, String name) {
    return Bytes.wrap((policyId + '\0' + table + name).getBytes(UTF_8));
  }

  private Bytes homeKey(Event event) {
    return key(PLATE_OF_EVENT, event.getKindValue() + event.getEventId());
  }

  List<Event> own() {
    return own;
  }

  SortedMap<String, List<Event>> plates() {
    return plates;
  }

  /** Reads all that an event may bear on, and gives its earlier version or null. */
  Event readFor(Event event) throws InvalidProtocolBufferException {
    byte[] row = store.get(key(OWN, ""));
    if (row != null) {
      History history = History.parseFrom(row);
      own.addAll(history.getEventsList());
      hasPlates = history.getHasPlates();
    }
    Event old = versionIn(own, event);
    if (event.getKind() == Kind.KIND_CONTRACT) {
      readFleet();
      return old;
    }
    if (old == null && hasPlates && (row = store.get(homeKey(event))) != null) {
      oldHome = new String(row, UTF_8);
      readVehicle(oldHome);
      old = versionIn(plates.get(oldHome), event);
    }
    readVehicle(event.getPlate());
    for (String plate : platesOf(event.getVin())) {
      readVehicle(plate);
    }
    return old;
  }

  private static Event versionIn(List<Event> events, Event event) {
    for (Event e : events) {
      if (e.getKind() == event.getKind() && e.getEventId().equals(event.getEventId())) {
        return e;
      }
    }
    return null;
  }

  private void readFleet() throws InvalidProtocolBufferException {
    if (hasPlates) {
      for (var row : scan(PLATE).entrySet()) {
        plates.put(row.getKey(), History.parseFrom(row.getValue()).getEventsList());
      }
    }
  }

  /** Reads a plate and those that share its VIN. */
  private void readVehicle(String plate) throws InvalidProtocolBufferException {
    if (plate.isEmpty() || plates.containsKey(plate)) {
      return;
    }
    byte[] row = store.get(key(PLATE, plate));
    plates.put(plate, row == null ? new ArrayList<>() : new ArrayList<>(History.parseFrom(row).getEventsList()));
    for (String other : platesOf(Vehicle.vinOf(plates.get(plate)))) {
      readVehicle(other);
    }
  }

  private List<String> platesOf(String vin) throws InvalidProtocolBufferException {
    byte[] row = vin.isEmpty() ? null : store.get(key(PLATES_OF_VIN, vin));
    return row == null ? List.of() : VinRow.parseFrom(row).getPlatesList();
  }

  /** Stores a version in place of the one that readFor gave. A void stays in the row of what it withdraws. */
  void replace(Event old, Event event) throws InvalidProtocolBufferException {
    String home = event.getType() == Type.TYPE_VOID ? oldHome : event.getPlate();
    eventsOf(oldHome).remove(old);
    eventsOf(home).add(event);
    if (!home.equals(oldHome)) {
      store.put(homeKey(event), home.isEmpty() ? null : home.getBytes(UTF_8));
      if (old != null || !hasPlates) {
        hasPlates = true;
        write(oldHome);
      }
    }
    write(home);
    if (!event.getVin().isEmpty()) {
      // A plate that has since left the VIN is read for nothing, and does no harm.
      var members = new TreeSet<>(platesOf(event.getVin()));
      if (members.add(home)) {
        store.put(key(PLATES_OF_VIN, event.getVin()), VinRow.newBuilder().addAllPlates(members).build().toByteArray());
      }
    }
  }

  private List<Event> eventsOf(String home) {
    return home.isEmpty() ? own : plates.get(home);
  }

  private void write(String home) {
    History history = History.newBuilder().addAllEvents(eventsOf(home)).setHasPlates(home.isEmpty() && hasPlates).build();
    store.put(key(home.isEmpty() ? OWN : PLATE, home), history.toByteArray());
  }

  /** Null for a policy with no plates. */
  FleetTotals totals(Map<String, FleetTotals> cache) {
    return hasPlates ? cache.computeIfAbsent(policyId, id -> readTotals()) : null;
  }

  private FleetTotals readTotals() {
    var totals = new FleetTotals();
    scan(TOTALS).forEach((day, row) -> totals.load(Integer.parseInt(day), row));
    return totals;
  }

  void writeTotals(FleetTotals totals) {
    totals.save((day, row) -> store.put(key(TOTALS, day.toString()), row));
  }

  private Map<String, byte[]> scan(char table) {
    var found = new HashMap<String, byte[]>();
    Bytes prefix = key(table, "");
    int start = prefix.get().length;
    try (var rows = store.prefixScan(prefix, new BytesSerializer())) {
      rows.forEachRemaining(row -> found.put(new String(row.key.get(), start, row.key.get().length - start, UTF_8), row.value));
    }
    return found;
  }
}
