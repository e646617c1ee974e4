package lifetime

// A count is a random whole number: least + i with probability chances[i].
type count struct {
	least   float64
	chances []float64
}

// negligible stays so when it is multiplied by the lines of any memory.
const negligible = 1e-20

func certainly(n float64) count { return count{n, []float64{1}} }

func (c count) trimmed() count {
	for len(c.chances) > 1 && c.chances[0] < negligible {
		c.least, c.chances = c.least+1, c.chances[1:]
	}
	for len(c.chances) > 1 && c.chances[len(c.chances)-1] < negligible {
		c.chances = c.chances[:len(c.chances)-1]
	}
	return c
}

// plus returns the sum of two independent counts.
func (c count) plus(d count) count {
	sum := count{c.least + d.least, make([]float64, len(c.chances)+len(d.chances)-1)}
	var total float64
	for i, p := range c.chances {
		for j, q := range d.chances {
			sum.chances[i+j] += float64(p * q)
		}
	}
	// Repeated doubling would otherwise multiply the rounding error of the total.
	for _, p := range sum.chances {
		total += p
	}
	for i := range sum.chances {
		sum.chances[i] /= total
	}
	return sum.trimmed()
}

// times returns the sum of n independent copies.
func (c count) times(n uint64) count {
	if n == 1 {
		return c
	}
	half := c.times(n / 2)
	if n%2 == 0 {
		return half.plus(half)
	}
	return half.plus(half).plus(c)
}

// above returns the probability that the count exceeds n.
func (c count) above(n float64) (chance float64) {
	for i, p := range c.chances {
		if c.least+float64(i) > n {
			chance += p
		}
	}
	return chance
}

func (c count) moments() (mean, variance float64) {
	for i, p := range c.chances {
		mean += float64(p * float64(i))
	}
	for i, p := range c.chances {
		off := float64(i) - mean
		variance += float64(p * off * off)
	}
	return c.least + mean, variance
}
