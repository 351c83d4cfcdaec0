package vigie.peer;

import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;

/** The totals of a fleet's vehicles, as the step that they take on each day. */
final class FleetTotals {
  static final int FIGURES = 6;

  /** The fleets last used, by policy, so that a movement does not read every day's row. */
  static Map<String, FleetTotals> newCache() {
    return new LinkedHashMap<>(16, 0.75f, true) {
      private static final long serialVersionUID = 1;

      @Override
      protected boolean removeEldestEntry(Map.Entry<String, FleetTotals> eldest) {
        return size() > 2_000;
      }
    };
  }

  private final TreeMap<Integer, long[]> steps = new TreeMap<>();
  private final Set<Integer> unsaved = new HashSet<>();

  void load(int day, byte[] row) {
    var figures = new long[FIGURES];
    ByteBuffer.wrap(row).asLongBuffer().get(figures);
    steps.put(day, figures);
  }

  void save(BiConsumer<Integer, byte[]> store) {
    for (int day : unsaved) {
      var row = ByteBuffer.allocate(FIGURES * Long.BYTES);
      row.asLongBuffer().put(steps.get(day));
      store.accept(day, row.array());
    }
    unsaved.clear();
  }

  void step(int day, long[] figures, int sign) {
    long[] step = steps.computeIfAbsent(day, key -> new long[FIGURES]);
    for (int i = 0; i < FIGURES; i++) {
      step[i] += sign * figures[i];
    }
    unsaved.add(day);
  }

  /** The steps sum to zero, so the total on a day is minus the steps after it. */
  void addOn(int day, long[] sum) {
    for (long[] step : steps.tailMap(day, false).values()) {
      for (int i = 0; i < FIGURES; i++) {
        sum[i] -= step[i];
      }
    }
  }
}
