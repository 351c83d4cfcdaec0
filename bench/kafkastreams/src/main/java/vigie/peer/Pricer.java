package vigie.peer;

import com.google.protobuf.InvalidProtocolBufferException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.common.serialization.BytesSerializer;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.KeyValueStore;
import vigie.internal.v1.Internal.Entry;
import vigie.v1.Vigie.Change;
import vigie.v1.Vigie.Event;
import vigie.v1.Vigie.Kind;
import vigie.v1.Vigie.Result;
import vigie.v1.Vigie.Type;

/** Folds each event into its policy, and publishes the intervals and claims that it changes. */
final class Pricer implements Processor<String, byte[], String, byte[]> {
  static final String STORE = "policies";

  private final Runnable counted;
  private final Map<String, Tariff> tariffs = new HashMap<>();
  private final Map<String, FleetTotals> fleets = FleetTotals.newCache();
  private ProcessorContext<String, byte[]> context;
  private KeyValueStore<Bytes, byte[]> store;

  Pricer(Runnable counted) {
    this.counted = counted;
  }

  @Override
  public void init(ProcessorContext<String, byte[]> context) {
    this.context = context;
    store = context.getStateStore(STORE);
    try (var stored = store.prefixScan(PolicyRows.tariffKey(""), new BytesSerializer())) {
      while (stored.hasNext()) {
        learn(Entry.parseFrom(stored.next().value));
      }
    } catch (InvalidProtocolBufferException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void process(Record<String, byte[]> record) {
    try {
      Entry entry = Entry.parseFrom(record.value());
      if (entry.hasEvent()) {
        apply(record, entry);
      } else {
        store.put(PolicyRows.tariffKey(learn(entry)), record.value());
      }
    } catch (InvalidProtocolBufferException e) {
      throw new UncheckedIOException(e);
    }
    counted.run();
  }

  private String learn(Entry publication) {
    var tariff = new Tariff(publication.getNumber(), publication.getControl().getBody());
    if (tariffs.put(tariff.product, tariff) != null) {
      throw new UnsupportedOperationException("a second tariff for " + tariff.product);
    }
    return tariff.product;
  }

  private void apply(Record<String, byte[]> record, Entry entry) throws InvalidProtocolBufferException {
    Event event = entry.getEvent();
    var rows = new PolicyRows(store, record.key());
    Event old = rows.readFor(event);
    if (old != null && old.getRecordedAt() >= event.getRecordedAt()) {
      return;
    }
    var scope = Picture.Scope.of(old, event);
    var contract = new Contract(rows.own());
    var before = new Picture(contract, rows, scope);
    rows.replace(old, event);
    if (event.getKind() == Kind.KIND_CONTRACT) {
      contract = new Contract(rows.own());
    }
    var after = new Picture(contract, rows, scope);

    Event dated = event.getType() == Type.TYPE_VOID && old != null ? old : event;
    var change = Change.newBuilder().setKind(event.getKind()).setType(event.getType()).setEventId(event.getEventId());
    change.setEffective(Picture.dayOf(dated));
    long offset = context.recordMetadata().orElseThrow().offset();
    FleetTotals fleet = rows.totals(fleets);
    for (Result.Builder result : new Revision(tariffs, fleet, change).between(before, after)) {
      result.setFormat(1).setPolicyId(record.key()).setVersion(offset).setKnownAt(entry.getKnownAt());
      context.forward(record.withValue(result.build().toByteArray()));
    }
    if (fleet != null) {
      rows.writeTotals(fleet);
    }
  }
}
