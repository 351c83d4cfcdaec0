// Package drift finds the segments of a product whose claims or prices are
// getting worse. It is pure: alerts are a function of the monitor and of the
// days that it was given, however those days are cut into windows.
//
// The caller:
//
//  1. gets a [Monitor] from [ParseMonitor] or [DefaultMonitor];
//  2. makes a [Detector], or restores one;
//  3. passes it each [Window] in turn, from [Detector.Next] up to today less
//     the monitor's grace days;
//  4. stores the alerts that come back, by id, and then the detector.
//
// docs/detection.md gives the method and its limits.
package drift
