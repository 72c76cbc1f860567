package checks

// Package build/internal/check tries each code on whole projects.

import (
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/game/checkup"
	"github.com/r3build/r3build/internal/test/testtree"
)

const typicalLua = `local UI = require("modules/ui") -- the window
local Coat = { price = 1.5e3, id = 0x1FULL, ["a b"] = 'it\'s', [[long]]; }
--[[ a comment ]]
function Coat:Wear(who, ...)
  for i = 1, #who do
    if who[i] ~= nil and not self.worn then print("a" .. i) elseif i >= 2 then goto next else break end
    ::next::
  end
  repeat self.price = -self.price % 2 until self.price <= 0
  return function(x) return x ^ 2, UI.draw { x } end
end
return Coat
`

func isRefused(script string) bool {
	return slices.ContainsFunc(readLua([]byte(script)), func(f checkup.Fact) bool { return f.Kind == "lua-syntax" })
}

// LuaJIT also refuses what is wrong beyond its grammar, such as a goto without its label.
func TestLuaIsRefusedOnlyIfLuaJITRefusesIt(t *testing.T) {
	const judge = `for script in io.read("*a"):gmatch("(%Z*)%z") do io.write(loadstring(script) and "y" or "n") end`
	slips := strings.Split(`( ) { } [ ] [[ ]] = == . .. , ; : " ' \ -- - 0 x e é end then goto # ~ ! &`+" \n", " ")
	random := rand.New(rand.NewPCG(1, 2))
	scripts := []string{typicalLua}
	for range testtree.Rounds(4000) {
		at := random.IntN(len(typicalLua) - 3)
		scripts = append(scripts, typicalLua[:at]+slips[random.IntN(len(slips))]+typicalLua[at+random.IntN(3):])
	}
	luajit := exec.Command(testtree.Tool(t, "luajit"), "-e", judge)
	luajit.Stdin = strings.NewReader(strings.Join(scripts, "\x00") + "\x00")
	verdicts, err := luajit.Output()
	testtree.Check(t, err)
	var wrong, missed int
	for i, script := range scripts {
		switch isSound := verdicts[i] == 'y'; {
		case isSound && isRefused(script):
			t.Errorf("LuaJIT accepts:\n%s", script)
		case !isSound && !isRefused(script):
			missed++
			fallthrough
		case !isSound:
			wrong++
		}
	}
	t.Logf("LuaJIT refuses %d of %d scripts, and %d of those pass here", wrong, len(scripts), missed)
	if missed > wrong/8 {
		t.Error("that is too many")
	}
}

func FuzzTextReaders(f *testing.F) {
	for _, text := range []string{
		typicalLua, "a: &a\n  $instances: [{b: c}]\n  d: [*a, 'e\\${b}.ent']\n", "resource: {link: {a: [b]}, patch: [{source: c}]}\nlocalization: {onscreens: {x: y}}",
		"module A\n@if(B(\"C\"))\nnative class D { /* /* */ */ s\"\\(\"e\")\" }",
	} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, fact := range slices.Concat(readLua(data), readTweak(data), readExtension(data), readScript(data)) {
			if fact.Line < 1 || fact.Line > len(data)+1 {
				t.Errorf("%s is on line %d", fact.Kind, fact.Line)
			}
		}
	})
}
