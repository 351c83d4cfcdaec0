// Package cube is the latest intervals and claims, in memory and by column. It
// gives the same sums as the warehouse's SQL, about twenty times sooner, which
// is what lets a page follow a large book as events arrive.
//
// It is a cache, and never the only copy. The caller fills it in two steps:
//
//  1. [Cube.Restore] with the standing rows of ClickHouse, in any order;
//  2. [Cube.Apply] with the prices topic, from offsets read before step 1.
//
// Results that step 1 already held, and repeats, change nothing. [Cube.Read] may
// be called at any time from other goroutines.
package cube
