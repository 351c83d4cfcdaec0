// Package development estimates what is still to come of claims that have
// occurred: how late they are reported, and how their cost develops.
//
// [FitDelay] gives the reporting-delay curve. A [Triangle] is projected by
// [ChainLadder], which also gives Mack's standard error and checks, and with a
// prior the Bornhuetter-Ferguson reserve. [Pattern] is the share of ultimate
// cost known at each age in days, and [RunOff] tabulates how reserves ran off.
// An [Observer] and a [PatternFitter] gather all of these from the claims themselves.
//
// The package is pure: the same input gives the same bits.
package development
