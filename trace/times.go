package trace

import (
	"bytes"
	"math"
	"math/big"
	"math/bits"
	"regexp"
	"strings"

	"github.com/hmsim/hmsim/units"
)

// A timeUnit is what time stamps count. Cycles have no span of their own.
type timeUnit struct {
	name string
	span units.Time
}

var timeUnits = map[string]timeUnit{
	"s": {"seconds", units.Second}, "ms": {"ms", units.Millisecond}, "us": {"us", units.Microsecond},
	"100ns": {"100 ns", 100 * units.Nanosecond}, "ns": {"ns", units.Nanosecond}, "ps": {"ps", units.Picosecond},
	"cycles": {"cycles", 0},
}

func (p *parser) setTimeUnit(u timeUnit) {
	p.timeUnit, p.info.TimeUnit, p.info.Timed, p.info.Clocked = u, u.name, true, u.span == 0
}

// A decimal is an exact number with twelve places, so seconds hold picoseconds.
// One that is too large has the largest whole part.
type decimal struct{ whole, fraction uint64 }

const decimalOne = 1e12

// time reads a time stamp, a number that may have a fraction or an exponent.
func (c *cursor) time() decimal {
	text, start := c.text, c.open()
	var d decimal
	i := start
	for ; text[i]-'0' < 10; i++ {
		d.whole = d.whole*10 + uint64(text[i]-'0')
	}
	digits := i - start
	if digits > safeDigits && overflows(text[start:i]) {
		d.whole = math.MaxUint64
	}
	if text[i] == '.' || (text[i] == ',' && digits > 0 && c.commaIsDecimal(i)) {
		place := uint64(decimalOne)
		for i++; text[i]-'0' < 10; i++ {
			place /= 10
			d.fraction += uint64(text[i]-'0') * place
			digits++
		}
	}
	if next := plainEnd(text, i); next != 0 && digits > 0 && start == c.pos {
		c.pos = next
		return d
	}
	if digits > 0 && text[i]|0x20 == 'e' {
		d, i = scientificDecimal(text, start)
	}
	if digits == 0 || !c.close(i) {
		c.reject("time", "a number of 0 or more")
	}
	return d
}

// commaIsDecimal reports whether the field is quoted, or has another separator
// than a comma beside it, as it does in the spreadsheets of many countries.
func (c *cursor) commaIsDecimal(comma int) bool {
	if classes[c.text[c.pos]] == quote {
		return true
	}
	if before := bytes.TrimRight(c.text[c.lineStart:c.pos], " \t"); len(before) > 0 {
		return before[len(before)-1] != ','
	}
	i := comma + 1
	for classes[c.text[i]] <= letter {
		i++
	}
	after := c.text[skipBlanks(c.text, i)]
	return c.text[comma+1]-'0' < 10 && after != ',' && classes[after] != lineEnd && classes[after] != remark
}

var scientific = regexp.MustCompile(`^[0-9]{0,30}[.,]?[0-9]{0,30}[eE][+-]?[0-9]{1,3}`)

// scientificDecimal reads the rare "2.6e-05". It returns where that ends.
func scientificDecimal(text []byte, start int) (decimal, int) {
	number := scientific.Find(text[start:])
	value, ok := new(big.Rat).SetString(strings.Replace(string(number), ",", ".", 1))
	if !ok {
		return decimal{}, start
	}
	one, fraction := big.NewInt(decimalOne), new(big.Int)
	whole := new(big.Int).Mul(value.Num(), one)
	if whole.Quo(whole, value.Denom()).QuoRem(whole, one, fraction); !whole.IsUint64() {
		return decimal{whole: math.MaxUint64}, start + len(number)
	}
	return decimal{whole.Uint64(), fraction.Uint64()}, start + len(number)
}

// sinceFirst counts time from the first record that is sound.
func (p *parser) sinceFirst(at decimal) units.Time {
	if p.records == 0 {
		p.origin = at
	}
	return p.since(p.origin, at)
}

// since returns the time from origin to at, or 0 if at is earlier.
func (p *parser) since(origin, at decimal) units.Time {
	if at.whole == math.MaxUint64 {
		return p.stamp(units.EndOfTime)
	}
	fraction, borrow := bits.Sub64(at.fraction, origin.fraction, 0)
	fraction += borrow * decimalOne
	whole, early := bits.Sub64(at.whole, origin.whole, borrow)
	span := uint64(p.timeUnit.span)
	switch {
	case early != 0:
		return 0
	case span == 0:
		return p.stamp(p.clock.Time(units.Cycles(min(whole, math.MaxInt64))))
	}
	high, t := bits.Mul64(whole, span)
	if high != 0 || t >= uint64(units.EndOfTime) {
		return p.stamp(units.EndOfTime)
	}
	if fraction != 0 {
		t += fraction / (decimalOne / span)
	}
	return p.stamp(units.Time(t))
}

// cycle reads a time stamp that counts cycles.
func (p *parser) cycle() units.Time {
	cycle := p.number("cycle")
	if cycle > math.MaxInt64 {
		p.fail("cycle %d does not fit 63 bits", cycle)
	}
	return p.stamp(p.clock.Time(units.Cycles(cycle)))
}

// stamp checks that a run can reach the time of a record.
func (p *parser) stamp(t units.Time) units.Time {
	if t >= units.EndOfTime {
		p.fail("the time stamp is 200 days or more; count time from the start of the trace")
	}
	return t
}
