// Package credibility rates a policy on its own claims: Bühlmann-Straub, and
// Gisler's semi-linear model, which reads the history from capped claims and
// pools what lies above the cap (Bettonville, Denuit, Dubus and Trufin, Detra
// Note 2021-3).
//
// The caller, in order:
//
//  1. fills a [Data] with weights that do not reflect the policy's own claims,
//     such as the a priori expected loss, and brings it to one year's money;
//  2. takes a cap from [ChooseCap];
//  3. calls [Estimate], and shows its warnings to someone;
//  4. calls [Structure.Rate] on each policy's weight and capped cost.
//
// Products that feed a sum are wrapped in float64, which forbids a fused
// multiply-add: every processor then gives the same price.
package credibility
