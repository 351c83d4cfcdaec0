package vigie.peer;

import java.util.Map;
import org.apache.kafka.streams.state.RocksDBConfigSetter;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.Cache;
import org.rocksdb.LRUCache;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;

/** One block cache for all partitions. Kafka Streams itself sets Bloom filters, no compression and no write-ahead log. */
public final class RocksTuning implements RocksDBConfigSetter {
  static {
    RocksDB.loadLibrary();
  }

  private static final Cache BLOCKS = new LRUCache(Long.getLong("peer.blocks.mb", 256) << 20);

  @Override
  public void setConfig(String store, Options options, Map<String, Object> settings) {
    var table = (BlockBasedTableConfig) options.tableFormatConfig();
    options.setTableFormatConfig(table.setBlockCache(BLOCKS));
    options.setWriteBufferSize(Long.getLong("peer.memtable.mb", 32) << 20);
    // Many reads are of an event or a plate that is new.
    options.setMemtableWholeKeyFiltering(true).setMemtablePrefixBloomSizeRatio(0.05);
  }

  @Override
  public void close(String store, Options options) {
    // The cache is shared, so it outlives each store.
  }
}
