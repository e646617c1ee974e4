package policies

import (
	"math/rand/v2"
	"slices"

	"github.com/hmsim/hmsim/internal/base/schema"
)

// A Replacer is a plain replacement policy: it keeps track of some resident pages
// and picks victims among them. It may read and clear their bits, but leaves
// evicting and moving to hmsim. It may also be an Observer, a MissObserver, a
// Ticker, an Annotator or a Noter.
type Replacer interface {
	// Insert adds a page, now in its frame. R is set if a reference brought it in.
	Insert(PageID)
	// Victim picks a page and forgets it. The replacer holds at least one page,
	// but its frames need not be full.
	Victim() PageID
	// Remove forgets a page that the replacer holds and did not pick.
	Remove(PageID)
}

// A MissObserver is a Replacer that remembers pages which have left.
type MissObserver interface {
	// Miss names a page that is wanted. At most one Victim follows, then the page's
	// Insert. A prefetched page is inserted without a Miss.
	Miss(PageID)
}

// A Pool is the memory that one Replacer manages.
type Pool struct {
	Memory
	// Frames is the most pages that the replacer will hold.
	Frames int
	// stream keeps the random numbers of a cascade's replacers apart.
	stream uint64
}

func (p Pool) random() *rand.Rand { return rand.New(rand.NewPCG(p.Seed(), p.stream)) }

// share returns a percentage of the frames, rounded down.
func (p Pool) share(percent int) int { return int(int64(p.Frames) * int64(percent) / 100) }

// RegisterReplacer is Register for a plain replacement policy. The policy gains the
// parameter "placement" and can be the base of predict-migrate. A run calls build
// once, or for a cascade once a tier.
func RegisterReplacer[P any](d Definition[P], build func(Pool, P) (Replacer, error)) {
	parseReplacer := func(assignments string) (replacerChoice, error) {
		parameters := d.Defaults
		if err := schema.Assign(&parameters, assignments); err != nil {
			return replacerChoice{}, err
		}
		return replacerChoice{d.choice(parameters, nil), func(p Pool) (Replacer, error) { return build(p, parameters) }}, nil
	}
	e := d.entry(func(assignments string) (Choice, error) {
		own, placement, err := splitPlacement(assignments, schema.Fields("", &d.Defaults))
		if err != nil {
			return Choice{}, err
		}
		replacer, err := parseReplacer(own)
		return replacer.placed(placement), err
	})
	if slices.ContainsFunc(e.Parameters, func(p Parameter) bool { return p.Key == placementKey }) {
		panic("policies: " + d.Name + " declares the parameter placement, which every replacer is given")
	}
	e.Parameters = append(e.Parameters, schema.Parameters(&defaultPlacement)...)
	e.parseReplacer = parseReplacer
	add(e)
}

// A replacerChoice is a plain policy with its own parameters settled, but no placement.
type replacerChoice struct {
	Choice
	newReplacer func(Pool) (Replacer, error)
}
