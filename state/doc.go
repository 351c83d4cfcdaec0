// Package state keeps one policy's history: events go in, in any order, and
// dated units and claims come out. It has no clock and does no I/O of its own.
//
// The caller supplies a [Store] for each policy and, for each event:
//
//  1. gets the policy from [Folder.Open] or [Folder.OpenFor], unless it kept a [Policy.Lasting] one;
//  2. calls [Folder.Apply], which updates the store and returns a [Change];
//  3. compares the change's two pictures before it uses the folder again.
//
// A change pictures only what the event could have touched. A vehicle's
// movement reads and writes that vehicle, the plates that share its VIN and its
// claims, whatever the size of the fleet.
//
// After an error the store may be half written, and must be thrown away.
package state
