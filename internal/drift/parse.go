package drift

import "github.com/vigie-pricing/vigie/internal/yamlfile"

// ParseMonitor reads a monitor file. Its error is [yamlfile.Faults].
func ParseMonitor(text []byte) (*Monitor, error) {
	document, root := yamlfile.Parse(text)
	if err := document.Err(); err != nil {
		return nil, err
	}
	file := root.Fields("monitor", "description", "product", "by", "false_alarms_per_year", "grace_days", "signals", "covers", "thresholds")
	file.Optional("description").Text()
	m := &Monitor{Name: readName(file.Required("monitor")), Product: readName(file.Required("product"))}

	for _, item := range file.Optional("by").Items() {
		var names []string
		for _, name := range item.Items() {
			names = append(names, name.Text())
		}
		refuse(item, groupingFault(names, m.By))
		m.By = append(m.By, names)
	}
	budget := file.Optional("false_alarms_per_year")
	m.FalseAlarmsPerYear = budget.Float(DefaultFalseAlarmsPerYear)
	refuse(budget, rangeFault(m.FalseAlarmsPerYear, 0, mostFalseAlarmsPerYear))

	grace := file.Optional("grace_days")
	graceDays := grace.Float(DefaultGraceDays)
	refuse(grace, graceFault(graceDays))
	m.GraceDays = int(graceDays)

	for _, item := range file.Optional("signals").Items() {
		m.Signals = append(m.Signals, Signal(item.OneOf(signalNames()...)))
	}
	if signals := file.Optional("signals"); signals.Present() && len(m.Signals) == 0 {
		signals.Fail("lists no signal; leave it out to watch them all")
	}
	for _, item := range file.Optional("covers").Items() {
		m.Covers = append(m.Covers, readName(item))
	}
	readThresholds(file.Optional("thresholds"), &m.Thresholds)
	if err := document.Err(); err != nil {
		return nil, err
	}
	return m, nil
}

func readThresholds(node yamlfile.Node, t *Thresholds) {
	var names []string
	for _, s := range t.settings() {
		names = append(names, s.name)
	}
	fields := node.Fields(names...)
	for _, s := range t.settings() {
		if value := fields.Optional(s.name); value.Present() {
			*s.value = value.Float(s.fallback)
			refuse(value, rangeFault(*s.value, s.least, s.most))
		}
	}
}

func readName(node yamlfile.Node) string {
	name := node.Text()
	if name == "" && node.Present() {
		node.Fail("must not be empty")
	}
	return name
}

func refuse(node yamlfile.Node, reason string) {
	if reason != "" {
		node.Fail("%s", reason)
	}
}
