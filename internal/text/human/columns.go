package human

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// Columns returns how much of a terminal's line some text takes. It goes by single
// characters, so an emoji that is joined from several counts as too wide.
func Columns(text string) (columns int) {
	for _, r := range text {
		columns += columnsOf(r)
	}
	return columns
}

func columnsOf(r rune) int {
	if unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf) {
		return 0
	}
	if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
		return 2
	}
	return 1
}

// Pad adds spaces to text until it takes some columns.
func Pad(text string, columns int) string {
	return text + strings.Repeat(" ", max(0, columns-Columns(text)))
}

// Head returns as much of the start of text as fits in some columns.
func Head(text string, columns int) string {
	for at, r := range text {
		if columns -= columnsOf(r); columns < 0 {
			return text[:at]
		}
	}
	return text
}

// Tail returns as much of the end of text as fits in some columns, with dots in place of the rest.
func Tail(text string, columns int) string {
	const dots = "..."
	over := Columns(text) - columns
	if over <= 0 {
		return text
	}
	for over += len(dots); text != ""; {
		r, size := utf8.DecodeRuneInString(text)
		if over <= 0 && columnsOf(r) > 0 {
			break
		}
		text, over = text[size:], over-columnsOf(r)
	}
	return dots + text
}
