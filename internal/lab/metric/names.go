package metric

import (
	"cmp"
	"strings"
)

// Label is its name on a page.
func (m Metric) Label() string { return cmp.Or(m.LongName, m.Name) }

// Title is its name at the head of a column of a study.
func (m Metric) Title() string { return strings.ToUpper(m.Name[:1]) + m.Name[1:] }

// Names lists some metrics for a sentence: "time, energy and lifetime".
func Names(metrics []Metric) (text string) {
	for i, m := range metrics {
		switch i {
		case 0:
		case len(metrics) - 1:
			text += " and "
		default:
			text += ", "
		}
		text += m.Name
	}
	return text
}
