package human

import "testing"

func TestTextIsFittedByColumns(t *testing.T) {
	const accented = "e\u0301"
	for _, c := range []struct{ got, want string }{
		{Pad("日本", 5), "日本 "},
		{Pad(accented, 2), accented + " "},
		{Pad("проект", 3), "проект"},
		{Head("a日本", 4), "a日"},
		{Head(accented+"x", 1), accented},
		{Head("abc", 3), "abc"},
		{Tail("abcdef", 6), "abcdef"},
		{Tail("abcdefg", 6), "...efg"},
		{Tail("日本語の道", 8), "...の道"},
		{Tail("abc"+accented+"xy", 5), "...xy"},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}
