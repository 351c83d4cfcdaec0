package vigie.peer;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import vigie.v1.Vigie.Attribute;
import vigie.v1.Vigie.Cover;

/** Merges sorted lists of attributes or covers. */
final class Patches {
  private static final Comparator<Attribute> BY_NAME = (a, b) -> a.getName().compareTo(b.getName());
  private static final Comparator<Cover> BY_CATEGORY_AND_NAME = Comparator.comparing(Cover::getCategory).thenComparing(Cover::getName);

  private Patches() {}

  static List<Attribute> attributes(List<Attribute> base, List<Attribute> patch) {
    return merge(base, patch, BY_NAME, a -> a.getValue().isEmpty());
  }

  static List<Cover> covers(List<Cover> base, List<Cover> patch) {
    return merge(base, patch, BY_CATEGORY_AND_NAME, Cover::getRemoved);
  }

  static String get(List<Attribute> attributes, String name) {
    for (Attribute a : attributes) {
      if (a.getName().equals(name)) {
        return a.getValue();
      }
    }
    return "";
  }

  private static <T> List<T> merge(List<T> base, List<T> patch, Comparator<T> order, Predicate<T> removes) {
    if (patch.isEmpty()) {
      return base;
    }
    var merged = new ArrayList<T>(base.size() + patch.size());
    int at = 0;
    for (T change : patch) {
      for (int side; at < base.size() && (side = order.compare(base.get(at), change)) <= 0; at++) {
        if (side < 0) {
          merged.add(base.get(at));
        }
      }
      if (!removes.test(change)) {
        merged.add(change);
      }
    }
    while (at < base.size()) {
      merged.add(base.get(at++));
    }
    return merged;
  }
}
