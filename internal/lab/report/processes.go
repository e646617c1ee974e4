package report

import (
	"fmt"
	"strconv"

	"github.com/hmsim/hmsim/experiments"
)

type process = experiments.ProcessResult

func (p *Page) processes(r result) {
	if len(r.Processes) < 2 {
		return
	}
	column := func(name string, cell func(process) string) series { return seriesOf(name, r.Processes, cell) }
	p.columns("Processes", []series{
		column("", func(p process) string { return p.Name }),
		column("core", func(p process) string { return strconv.Itoa(p.Core) }),
		column("references", func(p process) string { return count(p.References) }),
		column("faults", func(p process) string { return count(p.PageFaults) }),
		column("walks", func(p process) string { return count(p.TLBMisses) }),
		column("switches", func(p process) string { return count(p.ContextSwitches) }),
		column("finish", func(p process) string { return optional(p.FinishNS, duration) }),
		column("IPC", func(p process) string { return optional(p.IPC, figure) }),
	})
}

func (c *comparison) processes() {
	if len(c.results[0].Processes) < 2 || !c.results[0].Config.OS.Enabled {
		return
	}
	rows := []series{append(series{""}, c.labels...)}
	for i, p := range c.results[0].Processes {
		rows = append(rows, seriesOf(fmt.Sprintf("%d %s", i, p.Name), c.results,
			func(r result) string { return optional(r.Processes[i].FinishNS, duration) }))
	}
	c.table("When each process finished", rows)
}
