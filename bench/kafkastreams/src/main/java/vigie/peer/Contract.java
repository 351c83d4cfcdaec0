package vigie.peer;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import vigie.v1.Vigie.Attribute;
import vigie.v1.Vigie.Cover;
import vigie.v1.Vigie.Event;
import vigie.v1.Vigie.Kind;
import vigie.v1.Vigie.Type;

/** A policy's contract events, folded into runs of days in force. */
final class Contract {
  /** The order in which contract and vehicle events apply. */
  static final Comparator<Event> DATED =
      Comparator.comparingInt(Event::getEffective)
          .thenComparingLong(Event::getRecordedAt)
          .thenComparingInt(Event::getTypeValue)
          .thenComparing(Event::getEventId);

  /** What a tariff and a report may ask about a unit. */
  record Risk(String product, String clientId, int inception, int termFrom, int termTo, String plate, List<Attribute> attributes) {
    static final Risk NONE = new Risk("", "", 0, 0, 0, "", List.of());

    Risk with(String plate, List<Attribute> patch) {
      return new Risk(product, clientId, inception, termFrom, termTo, plate, Patches.attributes(attributes, patch));
    }
  }

  record Run(int from, int to, Risk risk, List<Cover> covers, boolean fleet) {
    /** The rates of a category, or the policy's own covers for none. */
    List<Cover> coversOf(String category) {
      return fleet ? covers.stream().filter(c -> c.getCategory().equals(category)).toList() : covers;
    }
  }

  final List<Run> runs = new ArrayList<>();
  final boolean issued;

  private Risk risk = Risk.NONE;
  private List<Cover> covers = List.of();
  private boolean cancelled;
  private boolean fleet;

  Contract(List<Event> standing) {
    List<Event> events = live(standing, Kind.KIND_CONTRACT, DATED);
    int first = 0;
    while (first < events.size() && events.get(first).getType() != Type.TYPE_ISSUE) {
      first++;
    }
    issued = first < events.size();
    for (int i = first; i < events.size(); i++) {
      apply(events.get(i));
      // Events dated before the first issue apply just after it.
      for (int early = 0; i == first && early < first; early++) {
        apply(events.get(early));
      }
      int from = Math.max(events.get(i).getEffective(), risk.termFrom());
      int to = Math.min(i + 1 < events.size() ? events.get(i + 1).getEffective() : Integer.MAX_VALUE, risk.termTo());
      if (!cancelled && from < to) {
        runs.add(new Run(from, to, risk, covers, fleet));
      }
    }
  }

  static List<Event> live(List<Event> standing, Kind kind, Comparator<Event> order) {
    var events = new ArrayList<Event>(standing.size());
    for (Event e : standing) {
      if (e.getKind() == kind && e.getType() != Type.TYPE_VOID) {
        events.add(e);
      }
    }
    events.sort(order);
    return events;
  }

  private void apply(Event e) {
    switch (e.getType()) {
      case TYPE_ISSUE -> {
        int inception = e.getInception() != 0 ? e.getInception() : risk.inception() != 0 ? risk.inception() : e.getEffective();
        String client = e.getClientId().isEmpty() ? risk.clientId() : e.getClientId();
        risk = new Risk(e.getProduct(), client, inception, e.getEffective(), e.getExpiry(), "", List.of());
        covers = List.of();
        cancelled = fleet = false;
      }
      case TYPE_RENEW -> risk = new Risk(risk.product(), risk.clientId(), risk.inception(), e.getEffective(), e.getExpiry(), "", risk.attributes());
      case TYPE_CANCEL -> cancelled = true;
      case TYPE_REINSTATE -> cancelled = false;
      default -> {}
    }
    fleet |= e.getFleet();
    risk = risk.with("", e.getAttributesList());
    covers = Patches.covers(covers, e.getCoversList());
  }

  /** Null if the policy is not in force. */
  Run on(int day) {
    for (Run run : runs) {
      if (run.from() <= day && day < run.to()) {
        return run;
      }
    }
    return null;
  }
}
