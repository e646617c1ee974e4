package lexer

import (
	"bytes"
	"math"
	"math/big"
	"regexp"
	"strings"
)

// A Decimal is an exact number with twelve places, so seconds hold picoseconds.
// One that is too large has the largest whole part.
type Decimal struct{ Whole, Fraction uint64 }

// DecimalOne is the Fraction that would make a whole.
const DecimalOne = 1e12

// Time reads a time stamp, a number that may have a fraction or an exponent.
func (c *Cursor) Time() Decimal {
	text, start := c.Text, c.ValueStart()
	var d Decimal
	i := start
	for ; text[i]-'0' < 10; i++ {
		d.Whole = d.Whole*10 + uint64(text[i]-'0')
	}
	digits := i - start
	if digits > safeDigits && overflows(text[start:i]) {
		d.Whole = math.MaxUint64
	}
	if text[i] == '.' || (text[i] == ',' && digits > 0 && c.commaIsDecimal(i)) {
		place := uint64(DecimalOne)
		for i++; text[i]-'0' < 10; i++ {
			place /= 10
			d.Fraction += uint64(text[i]-'0') * place
			digits++
		}
	}
	if next := plainEnd(text, i); next != 0 && digits > 0 && start == c.Pos {
		c.Pos = next
		return d
	}
	if digits > 0 && text[i]|0x20 == 'e' {
		d, i = scientificDecimal(text, start)
	}
	if digits == 0 || !c.EndField(i) {
		c.Reject("time", "a number of 0 or more")
	}
	return d
}

// commaIsDecimal reports whether the field is quoted, or has another separator
// than a comma beside it, as it does in the spreadsheets of many countries.
func (c *Cursor) commaIsDecimal(comma int) bool {
	if Classes[c.Text[c.Pos]] == quote {
		return true
	}
	if before := bytes.TrimRight(c.Text[c.LineStart:c.Pos], " \t"); len(before) > 0 {
		return before[len(before)-1] != ','
	}
	i := comma + 1
	for Classes[c.Text[i]] <= Letter {
		i++
	}
	after := c.Text[SkipBlanks(c.Text, i)]
	return c.Text[comma+1]-'0' < 10 && after != ',' && Classes[after] != LineEnd && Classes[after] != remark
}

var scientific = regexp.MustCompile(`^[0-9]{0,30}[.,]?[0-9]{0,30}[eE][+-]?[0-9]{1,3}`)

// scientificDecimal reads the rare "2.6e-05". It returns where that ends.
func scientificDecimal(text []byte, start int) (Decimal, int) {
	number := scientific.Find(text[start:])
	value, ok := new(big.Rat).SetString(strings.Replace(string(number), ",", ".", 1))
	if !ok {
		return Decimal{}, start
	}
	one, fraction := big.NewInt(DecimalOne), new(big.Int)
	whole := new(big.Int).Mul(value.Num(), one)
	if whole.Quo(whole, value.Denom()).QuoRem(whole, one, fraction); !whole.IsUint64() {
		return Decimal{Whole: math.MaxUint64}, start + len(number)
	}
	return Decimal{whole.Uint64(), fraction.Uint64()}, start + len(number)
}
