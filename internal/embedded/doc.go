// Package embedded runs Kafka and ClickHouse on one machine, with nothing to
// install. Both speak their usual protocol on a loopback port, so the rest of
// Vigie reaches them with the same clients as it reaches a cluster.
//
// The broker is franz-go's kfake, in this process. The engine is ClickHouse
// itself, as the library libchdb, in a copy of this program started as a
// child: a crash or a runaway query there leaves the caller standing.
//
// The caller's duties, in order:
//
//  1. Call [RunEngineChild] first in main, or in TestMain.
//  2. Call [StartBroker] and [StartEngine], each with a folder of its own.
//     Ports and the password change at every start, so never store them.
//  3. Watch [Engine.Done]: an engine that fails is not restarted.
//  4. Close the clients, then the engine and the broker.
//
// A process that is killed skips step 4, and loses nothing that either server
// had acknowledged.
package embedded
