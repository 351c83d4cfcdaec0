// Package streams runs a stateful stage between two Kafka topics, with its state
// on local disk. It knows nothing of what the records mean.
//
// Give [New] a function that makes a [Processor] for a [Partition], then call
// [Stage.Run]. The stage joins a consumer group and feeds each partition that it
// is given to its processor, which reads and writes [Rows] and emits records to
// the partition of the same number in the output topic.
//
// # Durability
//
// The input topic is the record and must be kept for ever; there is no
// changelog. Rows are cached, and every so often a checkpoint does, in order:
//
//  1. wait until Kafka has acknowledged everything emitted;
//  2. write the changed rows and the next offset to disk, in one batch;
//  3. commit to the group the offset below which all output is published.
//
// The disk is thus never ahead of the output, and may be behind it: it is synced
// only when a file fills, and at a clean stop. After a crash, a rebalance or a
// lost or damaged disk, a partition replays the input from wherever its state ends. It need
// emit nothing below [Partition.Published], and emits again what came after.
//
// So a processor's output must be a function of the input alone, and harmless
// when repeated.
package streams
