package workloads

import "sync"

// prepared keeps the table that a workload draws before its first reference. A run makes
// several passes with one seed, and a large table takes far longer than a short pass.
type prepared[Table any] struct {
	mutex sync.Mutex
	table *Table
	// before and after are the generator's states around the drawing of the table.
	before, after random
}

// get has the effect of draw, on r as well. Passes share the table, so none may change it.
func (p *prepared[Table]) get(r *random, draw func() Table) Table {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.table == nil || p.before != *r {
		p.table, p.before = nil, *r
		table := draw()
		p.table, p.after = &table, *r
	}
	*r = p.after
	return *p.table
}
