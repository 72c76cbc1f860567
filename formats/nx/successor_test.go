package nx_test

import (
	"strings"
	"testing"

	"github.com/r3build/r3build/formats"
	_ "github.com/r3build/r3build/formats/nx"
	"github.com/r3build/r3build/internal/test/testtree"
)

func TestR3AIsKnownByEitherSpelling(t *testing.T) {
	for _, magic := range []string{"R3A\x00", "\x00A3R"} {
		file := magic + "\x10\x00\xf0\x00" + strings.Repeat("\x00", 4088)
		_, err := formats.Open(strings.NewReader(file), int64(len(file)), formats.Options{})
		testtree.Refused(t, err, "R3A archive")
	}
}
