// Package chaos is the test behind make chaos: separate services on three Apache Kafka brokers take
// a simulated book through a seeded schedule of faults, and must end as a run with no fault does.
package chaos
