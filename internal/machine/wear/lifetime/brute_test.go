package lifetime

import (
	"iter"
	"math"
	"math/rand/v2"

	"github.com/hmsim/hmsim/internal/machine/parts"
	"github.com/hmsim/hmsim/internal/machine/wear/startgap"
)

// A write programs a share of a line's bits.
type write struct {
	line uint64
	wear float64
}

// device moves real lines between real slots. It shares only the layout with the projection.
type device struct {
	Memory
	random *rand.Rand
	// left is the wear that each slot can still take.
	left []float64
	// slotOf and lineIn are each other's inverse.
	slotOf, lineIn []uint64
	gaps, writes   []uint64
}

func newDevice(m Memory, seed uint64) *device {
	d := &device{Memory: m, random: rand.New(rand.NewPCG(seed, 1))}
	for line := range m.Lines {
		d.slotOf = append(d.slotOf, uint64(len(d.lineIn)))
		d.lineIn = append(d.lineIn, line)
		if m.Leveler == nil {
			continue
		}
		if r := m.Leveler.RegionOf(line); line+1 == r.First+r.Lines {
			d.gaps, d.writes = append(d.gaps, uint64(len(d.lineIn))), append(d.writes, 0)
			d.lineIn = append(d.lineIn, 0)
		}
	}
	for range d.lineIn {
		d.left = append(d.left, d.newLine())
	}
	return d
}

func (d *device) newLine() float64 {
	for {
		if share := 1 + d.Variation*d.random.NormFloat64(); share >= 0.1 {
			return share * d.Endurance
		}
	}
}

func (d *device) program(slot uint64, wear float64) (alive bool) {
	if d.left[slot] -= wear; d.left[slot] > 0 {
		return true
	}
	if d.Spares == 0 {
		return false
	}
	d.Spares--
	d.left[slot] = d.newLine()
	return true
}

func (d *device) write(w write) (alive bool) {
	l := d.Leveler
	if l == nil {
		return d.program(w.line, w.wear)
	}
	w.line = l.Apply(w.line)
	alive = d.program(d.slotOf[w.line], w.wear)
	r := l.RegionOf(w.line)
	if d.writes[r.Index]++; float64(d.writes[r.Index]) < l.Interval {
		return alive
	}
	gap := d.gaps[r.Index]
	from := gap - 1
	if gap == r.FirstSlot {
		from = gap + r.Lines
	}
	d.writes[r.Index], d.gaps[r.Index] = 0, from
	d.lineIn[gap], d.slotOf[d.lineIn[from]] = d.lineIn[from], gap
	return d.program(gap, l.MoveWear) && alive
}

// bruteForce returns the repeats of a trace that a device survives.
func bruteForce(m Memory, trace []write, seed uint64) float64 {
	d := newDevice(m, seed)
	for repeats := 0.0; ; repeats++ {
		for i, w := range trace {
			if !d.write(w) {
				return repeats + float64(i+1)/float64(len(trace))
			}
		}
	}
}

func patternOf(trace []write, lines uint64) iter.Seq[parts.WearRun] {
	counters := make([]parts.WearRun, lines)
	for _, w := range trace {
		counters[w.line].Writes++
		counters[w.line].Wear += w.wear
	}
	return func(yield func(parts.WearRun) bool) {
		for first, end := uint64(0), uint64(0); first < lines; first = end {
			for end < lines && counters[end] == counters[first] {
				end++
			}
			run := counters[first]
			run.First, run.Lines = first, end-first
			if run.Writes > 0 && !yield(run) {
				return
			}
		}
	}
}

var patterns = []string{"uniform", "zipf", "strided", "single"}

func traceOf(pattern string, lines uint64, length int) []write {
	random := rand.New(rand.NewPCG(lines, 2))
	trace := make([]write, length)
	for i := range trace {
		line := lines / 3
		switch pattern {
		case "uniform":
			line = random.Uint64N(lines)
		case "zipf":
			line = uint64(math.Pow(float64(lines+1), random.Float64())) - 1
		case "strided":
			line = uint64(i) * 8 % lines
		}
		trace[i] = write{line, 1}
	}
	return trace
}

var levelers = []string{"none", "start-gap", "random-start-gap"}

func levelerOf(name string, lines, regions, interval uint64) *Leveler {
	if name == "none" {
		return nil
	}
	layout := startgap.NewLayout(startgap.Options{Lines: lines, Regions: regions, Random: name == "random-start-gap", Seed: 1})
	return &Leveler{Layout: layout, Interval: float64(interval), MoveWear: 1}
}
