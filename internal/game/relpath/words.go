package relpath

import (
	"slices"
	"strings"
	"unicode"
)

// Words splits a name into its words, in lower case. RedCoat_v2 has red, coat and v2.
func Words(name string) []string {
	var spaced strings.Builder
	var previous rune
	for _, letter := range name {
		if unicode.IsLower(previous) && unicode.IsUpper(letter) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(letter))
		previous = letter
	}
	return strings.FieldsFunc(spaced.String(), func(letter rune) bool { return !unicode.IsLetter(letter) && !unicode.IsDigit(letter) })
}

// A Vocabulary is a list of words in lower case.
type Vocabulary []string

// Covers reports whether a name is made of the vocabulary's words alone. Numbers that
// only put folders in order, as in "01 Main", do not count.
func (v Vocabulary) Covers(name string) bool {
	words := Words(strings.TrimLeft(name, "0123456789"))
	if slices.Contains(v, strings.Join(words, "")) {
		return true
	}
	return len(words) > 0 && !slices.ContainsFunc(words, func(word string) bool { return !slices.Contains(v, word) })
}

// OccursIn reports whether a name has one of the vocabulary's words.
func (v Vocabulary) OccursIn(name string) bool {
	return v.Covers(name) || slices.ContainsFunc(Words(name), func(word string) bool { return slices.Contains(v, word) })
}
