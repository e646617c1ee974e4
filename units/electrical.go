package units

// Energy is in nanojoules.
type Energy float64

// EnergyPerBit is in picojoules for each bit.
type EnergyPerBit float64

// PowerDensity is in milliwatts for each GiB of capacity.
type PowerDensity float64

// Current is in milliamperes.
type Current float64

// Voltage is in millivolts.
type Voltage float64

var (
	energyPerBitScale = scale{"an energy per bit", []suffix{{"pJ/bit", 1}, {"nJ/bit", 1e3}}}
	powerDensityScale = scale{"a power per GiB", []suffix{{"mW/GiB", 1}, {"W/GiB", 1e3}}}
	currentScale      = scale{"a current", []suffix{{"mA", 1}, {"A", 1e3}}}
	voltageScale      = scale{"a voltage", []suffix{{"mV", 1}, {"V", 1e3}}}
)

// For returns the energy of a number of bits.
func (e EnergyPerBit) For(bits float64) Energy { return Energy(float64(e) * bits / 1e3) }

// For returns the energy that a capacity draws over a number of nanoseconds.
func (p PowerDensity) For(capacity Bytes, nanoseconds float64) Energy {
	return Energy(float64(p) * float64(capacity) / float64(GiB) * nanoseconds / 1e3)
}

// For returns the energy that a current draws at this voltage over a number of nanoseconds.
func (v Voltage) For(current Current, nanoseconds float64) Energy {
	return Energy(float64(v) * float64(current) * nanoseconds / 1e6)
}

// String returns e in pJ/bit.
func (e EnergyPerBit) String() string { return energyPerBitScale.formatReal(float64(e)) }

// MarshalText returns the same text as String.
func (e EnergyPerBit) MarshalText() ([]byte, error) { return []byte(e.String()), nil }

// UnmarshalText reads an energy such as "2.47pJ/bit".
func (e *EnergyPerBit) UnmarshalText(text []byte) error { return parseReal(energyPerBitScale, text, e) }

// String returns p in mW/GiB.
func (p PowerDensity) String() string { return powerDensityScale.formatReal(float64(p)) }

// MarshalText returns the same text as String.
func (p PowerDensity) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText reads a power such as "1.3W/GiB".
func (p *PowerDensity) UnmarshalText(text []byte) error { return parseReal(powerDensityScale, text, p) }

// String returns c in mA.
func (c Current) String() string { return currentScale.formatReal(float64(c)) }

// MarshalText returns the same text as String.
func (c Current) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalText reads a current such as "48mA".
func (c *Current) UnmarshalText(text []byte) error { return parseReal(currentScale, text, c) }

// String returns v in mV.
func (v Voltage) String() string { return voltageScale.formatReal(float64(v)) }

// MarshalText returns the same text as String.
func (v Voltage) MarshalText() ([]byte, error) { return []byte(v.String()), nil }

// UnmarshalText reads a voltage such as "1.2V".
func (v *Voltage) UnmarshalText(text []byte) error { return parseReal(voltageScale, text, v) }
