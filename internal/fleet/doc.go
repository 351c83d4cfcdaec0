// Package fleet has the methods that are peculiar to open fleets: the year-end
// adjustment, the checks on the register's feed, the market's flat-rate
// conventions, and how far from home claims happen. It is pure. The formulas
// are in docs/fleets.md.
package fleet
