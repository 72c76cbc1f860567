package manifest

import (
	"slices"

	"github.com/r3build/r3build/internal/fs/pattern"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/checkup"
	"github.com/r3build/r3build/internal/text/human"
)

// Check is the [check] table.
type Check struct {
	// Off lists the codes that are never reported.
	Off []string
	// OffFor holds, by code, patterns for the project's files in which it is not reported.
	OffFor map[string][]string
	// Provided holds patterns for the paths in the game that another mod provides.
	Provided []string
}

var checkKeys = []string{"off", "off_for", "provided"}

func (c *Config) readCheck(t table) {
	c.Check.Off = t.list("off")
	for _, code := range c.Check.Off {
		checkCode(t, "off", code)
	}
	c.Check.Provided = checkPatterns(t, "provided")
	byCode := t.table("off_for")
	for _, code := range byCode.keys() {
		checkCode(byCode, code, code)
		if c.Check.OffFor == nil {
			c.Check.OffFor = make(map[string][]string)
		}
		c.Check.OffFor[code] = checkPatterns(byCode, code)
	}
}

func checkCode(t table, key, code string) {
	known := slices.Concat(checkup.Codes, game.LogCodes)
	if !slices.Contains(known, code) {
		t.fail(key, human.Suggest(code, known), "no check has the code %q", code)
	}
}

func checkPatterns(t table, key string) []string {
	patterns := t.list(key)
	if _, err := pattern.Compile(patterns); err != nil {
		t.fail(key, "write it as in a .gitignore", "%v", err)
	}
	return patterns
}
