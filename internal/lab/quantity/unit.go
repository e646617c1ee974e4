package quantity

// A Unit has a size in the unit of the data.
type Unit struct {
	Name string
	Size float64
}

// Units lists the units of one quantity in rising order.
type Units []Unit

// For returns the largest unit that is no more than the value, or else the smallest.
func (units Units) For(value float64) Unit {
	best := Unit{Size: 1}
	for i, u := range units {
		if i == 0 || value >= u.Size {
			best = u
		}
	}
	return best
}

// Title puts the unit after the name of a quantity.
func (u Unit) Title(label string) string {
	if u.Name == "" {
		return label
	}
	return label + " (" + u.Name + ")"
}
