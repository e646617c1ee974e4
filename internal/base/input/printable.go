package input

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

// Printable escapes, as Go would, whatever in the user's text could break a
// line or control a terminal. Other text stays as it is.
func Printable(text string) string {
	var b strings.Builder
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if strconv.IsPrint(r) && (r != utf8.RuneError || size > 1) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.Quote(text[:size]), `"`))
		}
		text = text[size:]
	}
	return b.String()
}
