// Package e2e tests the built programs from outside, over HTTP, Kafka and the
// command line. `make test-kafka` runs the same tests on Apache Kafka.
package e2e
