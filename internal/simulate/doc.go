// Package simulate makes a seeded book of professional vans, open fleets and
// small-business multi-risk policies, as the events that an insurer's systems
// would record.
//
// To use it:
//
//  1. Publish [Tariffs]. Claims are drawn from them, so they are the true model.
//  2. Call [New], with any [Deterioration] to plant.
//  3. Range over [Book.Until], as often as needed, with later and later times.
//  4. Compare what was estimated from the events with [Book.Truth].
//
// Inside, an agenda orders everything by recording time. When a policy is sold
// or renewed its whole term is played out at once, and the resulting events wait
// in the agenda for their time. Each term, and the claims of each spell on risk,
// have their own random stream, so that planting a deterioration changes no
// event outside its segment, nor any that takes effect before its date.
//
// docs/simulation.md describes the book.
package simulate
