package memory

import (
	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/internal/machine/parts"
	"github.com/hmsim/hmsim/units"
)

// An action is a command, or an event within the controller that needs no bus.
type action uint8

const (
	activate  = action(parts.Activate)
	precharge = action(parts.Precharge)
	read      = action(parts.Read)
	write     = action(parts.Write)
	refresh   = action(parts.Refresh)
	powerDown = action(parts.PowerDown)
	powerUp   = action(parts.PowerUp)
	program   = action(parts.Program)
	pause     = action(parts.Pause)
	resume    = action(parts.Resume)
)

const (
	refreshDue = resume + 1 + iota
	// finish is the end of programming that could have been paused.
	finish
	nothing
	actions
)

func (a action) ofRank() bool { return a == refresh || a == powerDown || a == powerUp }

// A delay pushes back one element of a table of ready cycles.
type delay struct {
	slot   int
	cycles units.Cycles
}

// A ruleTable holds a device's rules, laid out for applying them. Rules wider than a
// bank act on slots, one for each action and bank group. A rank's own commands use
// the slot of its first group.
type ruleTable struct {
	groups, groupsPerRank int
	// bank has the delays within the bank, whose slots are actions.
	bank [actions][]delay
	// shared has the others, for each slot from which a command can come.
	shared [][]delay
	// window is how long after the fourth last activate of a rank the next must wait.
	window units.Cycles
}

// newRuleTable leaves the time of programming to the bank if it can be paused. It drops
// the delays of the commands that are never issued.
func newRuleTable(device devices.Geometry, rules []parts.Rule, issues func(action) bool) ruleTable {
	t := ruleTable{groups: device.Ranks * device.BankGroups, groupsPerRank: device.BankGroups}
	t.shared = make([][]delay, t.slots())
	var inBank [actions][actions]units.Cycles
	for _, rule := range rules {
		switch {
		case rule.Scope == parts.FourthInRank:
			t.window = rule.Delay
		case rule.Scope == parts.SameBank, rule.Scope == parts.Programming && !issues(pause):
			for _, next := range rule.Next {
				inBank[rule.After][next] = max(inBank[rule.After][next], rule.Delay)
			}
		}
	}
	for from := range inBank {
		t.bank[from] = delaysOf(inBank[from][:], 1, issues)
	}
	longest := make([]units.Cycles, t.slots())
	for from := range t.shared {
		clear(longest)
		for _, rule := range rules {
			if action(rule.After) == action(from/t.groups) {
				t.spread(rule, from%t.groups, longest)
			}
		}
		t.shared[from] = delaysOf(longest, t.groups, issues)
	}
	return t
}

// delaysOf lists the delays that matter, of a table with some slots for each action.
func delaysOf(table []units.Cycles, slotsEach int, issues func(action) bool) (delays []delay) {
	for slot, cycles := range table {
		// The command bus already keeps commands one cycle apart.
		if cycles > 1 && issues(action(slot/slotsEach)) {
			delays = append(delays, delay{slot, cycles})
		}
	}
	return delays
}

// spread raises the delays of the slots that a rule binds after a command to a group.
func (t *ruleTable) spread(rule parts.Rule, from int, longest []units.Cycles) {
	for group := range t.groups {
		sameRank := group/t.groupsPerRank == from/t.groupsPerRank
		bound := rule.Scope == parts.SameChannel ||
			rule.Scope == parts.SameGroup && group == from ||
			rule.Scope == parts.SameRank && sameRank ||
			rule.Scope == parts.OtherRanks && !sameRank
		for _, next := range rule.Next {
			if bound && (!action(next).ofRank() || group%t.groupsPerRank == 0) {
				slot := t.slot(action(next), group)
				longest[slot] = max(longest[slot], rule.Delay)
			}
		}
	}
}

func (t *ruleTable) slots() int { return int(actions) * t.groups }

func (t *ruleTable) slot(a action, group int) int { return int(a)*t.groups + group }

// issue puts a command on the bus in the current cycle, and applies the rules that
// follow from it. A rank's command comes from its first bank. at is a line in the row, if any.
func (ch *channel) issue(a action, b *bank, at uint64) (cycle units.Cycles) {
	cycle = ch.now
	ch.now++
	ch.stale = true
	rules, ready := &ch.tier.rules, ch.ready
	for _, d := range rules.bank[a] {
		b.ready[d.slot] = max(b.ready[d.slot], cycle+d.cycles)
	}
	for _, d := range rules.shared[rules.slot(a, b.group)] {
		ready[d.slot] = max(ready[d.slot], cycle+d.cycles)
	}
	if r := b.rank; a == activate && rules.window > 0 {
		r.windows[r.oldestWindow] = cycle + rules.window
		r.oldestWindow = (r.oldestWindow + 1) % uint8(len(r.windows))
		ch.hold(activate, r.banks[0].group, rules.groupsPerRank, r.windows[r.oldestWindow])
	}
	if ch.controller.log != nil {
		ch.record(a, b, at, cycle)
	}
	return cycle
}

// hold keeps an action from consecutive groups until a cycle.
func (ch *channel) hold(a action, firstGroup, groups int, until units.Cycles) {
	slots := ch.ready[ch.tier.rules.slot(a, firstGroup):][:groups]
	for i, ready := range slots {
		slots[i] = max(ready, until)
	}
}

func (ch *channel) record(a action, b *bank, at uint64, cycle units.Cycles) {
	t := ch.tier
	ch.controller.log(Command{
		Tier: t.index, Channel: ch.index, Cycle: cycle, Kind: parts.CommandKind(a),
		Rank: b.rank.index, Group: b.group % t.Device.BankGroups, Bank: b.index % t.Device.BanksPerGroup,
		Row: t.mapping.row.of(at), Column: int(t.mapping.column.of(at)),
	})
}
