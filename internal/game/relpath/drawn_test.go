package relpath

import (
	"strings"
	"testing"
)

func TestDrawn(t *testing.T) {
	for text, want := range map[string]string{
		"Install:\n```\nr6/\n├── scripts/\n│   └── Red Coat/  <- here\n│\n└── tweaks # optional\n```": "r6/scripts|r6/scripts/Red Coat|r6/tweaks",
		"r6\r\n+---scripts\r\n|   \\---Coat (new)\r\n\\---tweaks\r\n":                                 "r6/scripts|r6/scripts/Coat|r6/tweaks",
		"r6\n|-- scripts\n|   `-- Coat\nbin\n`-- x64":                                                 "r6/scripts|r6/scripts/Coat|bin/x64",
		"Put it in r6/scripts\n- Start the game\n\n| a | b |\n| c | d |":                              "",
	} {
		if got := strings.Join(Drawn(text), "|"); got != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}
