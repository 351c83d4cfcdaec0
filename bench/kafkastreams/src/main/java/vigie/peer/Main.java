package vigie.peer;

import java.nio.file.Path;
import java.util.Properties;
import java.util.concurrent.CountDownLatch;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.StoreBuilder;
import org.apache.kafka.streams.state.Stores;

/** Prices a whole log and exits. It first prices the start of that log for nothing, to warm the JIT compiler. */
public final class Main {
  private static final long WARM_UP_RECORDS = 300_000;

  private record Job(String brokers, String input, String output, String guarantee, Path dir, long records) {}

  private Main() {}

  public static void main(String[] args) throws InterruptedException {
    if (args.length != 7) {
      System.err.println("usage: BROKERS INPUT OUTPUT WARM_UP_OUTPUT GUARANTEE STATE_DIR RECORDS");
      System.exit(2);
    }
    long records = Long.parseLong(args[6]);
    run(new Job(args[0], args[1], args[3], args[4], Path.of(args[5]), Math.min(records, WARM_UP_RECORDS)));
    run(new Job(args[0], args[1], args[2], args[4], Path.of(args[5]), records));
  }

  private static void run(Job job) throws InterruptedException {
    var left = new CountDownLatch(Math.toIntExact(job.records()));
    StoreBuilder<KeyValueStore<Bytes, byte[]>> store =
        Stores.keyValueStoreBuilder(Stores.persistentKeyValueStore(Pricer.STORE), Serdes.Bytes(), Serdes.ByteArray());
    if (cacheBytes() > 0) {
      store.withCachingEnabled();
    }
    var topology =
        new Topology()
            .addSource("events", Serdes.String().deserializer(), Serdes.ByteArray().deserializer(), job.input())
            .addProcessor("pricer", () -> new Pricer(left::countDown), "events")
            .addStateStore(store, "pricer")
            .addSink("prices", job.output(), Serdes.String().serializer(), Serdes.ByteArray().serializer(), "pricer");
    try (var streams = new KafkaStreams(topology, settings(job))) {
      streams.setUncaughtExceptionHandler(
          failure -> {
            failure.printStackTrace();
            Runtime.getRuntime().halt(1);
            return null;
          });
      streams.start();
      left.await();
    }
  }

  private static long cacheBytes() {
    return Long.getLong("peer.cache.mb", 0) << 20;
  }

  /** System properties named streams.KEY override these, for trying other settings. */
  private static Properties settings(Job job) {
    var p = new Properties();
    p.put(StreamsConfig.APPLICATION_ID_CONFIG, job.output());
    p.put(StreamsConfig.BOOTSTRAP_SERVERS_CONFIG, job.brokers());
    p.put(StreamsConfig.STATE_DIR_CONFIG, job.dir().toString());
    p.put(StreamsConfig.PROCESSING_GUARANTEE_CONFIG, job.guarantee());
    p.put(StreamsConfig.NUM_STREAM_THREADS_CONFIG, Runtime.getRuntime().availableProcessors());
    p.put(StreamsConfig.STATESTORE_CACHE_MAX_BYTES_CONFIG, cacheBytes());
    p.put(StreamsConfig.ROCKSDB_CONFIG_SETTER_CLASS_CONFIG, RocksTuning.class);
    // Exactly once, no result is seen before the commit, and results are due within a second.
    p.put(StreamsConfig.COMMIT_INTERVAL_MS_CONFIG, job.guarantee().equals(StreamsConfig.AT_LEAST_ONCE) ? 30_000 : 1_000);
    p.put(StreamsConfig.BUFFERED_RECORDS_PER_PARTITION_CONFIG, 10_000);
    p.put(StreamsConfig.consumerPrefix(ConsumerConfig.MAX_POLL_RECORDS_CONFIG), 5_000);
    p.put(StreamsConfig.consumerPrefix(ConsumerConfig.HEARTBEAT_INTERVAL_MS_CONFIG), 500);
    p.put(StreamsConfig.producerPrefix(ProducerConfig.BATCH_SIZE_CONFIG), 256 << 10);
    p.put(StreamsConfig.producerPrefix(ProducerConfig.LINGER_MS_CONFIG), 100);
    p.put(StreamsConfig.producerPrefix(ProducerConfig.COMPRESSION_TYPE_CONFIG), "lz4");
    for (String name : System.getProperties().stringPropertyNames()) {
      if (name.startsWith("streams.")) {
        p.put(name.substring("streams.".length()), System.getProperty(name));
      }
    }
    return p;
  }
}
