package r3patch

import (
	"encoding/binary"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

// compareRuns follows the page's code. It checks each run against the true target.
const compareRuns = `
read = lambda name: open(name, "rb").read()
wanted = read("target")
target, runs = read_script(read("script"), read("source"), len(wanted))
for run in runs:
    part = slice(run.target, run.target + run.size)
    assert target[part] == wanted[part], part
print(sum(not run.exact for run in runs), "runs have changes")
`

// asARM64 turns the calls of a test program into branch instructions, and says so in its header.
func asARM64(file string) string {
	data := []byte(file)
	data[18] = 183
	for at := 128; at+8 <= len(data); at += 4 {
		if call := strings.IndexByte(file[at:at+4], 0xe8); call >= 0 {
			binary.LittleEndian.PutUint32(data[at:], 0x94000000|binary.LittleEndian.Uint32(data[at+call+1:])>>2&(1<<26-1))
		}
	}
	return string(data)
}

// The format's page gives the script's models as Python, and they must read what Write makes.
func TestThePageReadsScripts(t *testing.T) {
	t.Parallel()
	var code strings.Builder
	page := testtree.ReadFile(t, testtree.Repository("docs/internals/r3patch.md"))
	for _, block := range regexp.MustCompile("(?s)```python\r?\n(.*?)```").FindAllStringSubmatch(page, -1) {
		code.WriteString(block[1])
	}
	r := rand.New(rand.NewPCG(1, 4))
	noise := testtree.Noise(1, 20_000)
	scattered := []byte(noise)
	for range 150 {
		scattered[r.IntN(4000)] += byte(1 + r.IntN(3))
		scattered[15_000+r.IntN(500)]++
	}
	old := tree{"a": program(1, 200, 0), "b": asARM64(program(2, 200, 0)), "c": noise, "d": noise[:minProgram/2]}
	latest := tree{"a": edit(r, program(1, 200, 9)), "b": asARM64(program(2, 200, 28)), "c": string(scattered), "d": string(scattered[:minProgram/2])}
	reader, err := open(write(t, old, latest, Options{}))
	testtree.Check(t, err)
	frames := reader.frames()
	testtree.Check(t, frames.next())
	var source strings.Builder
	for _, s := range frames.frame.source {
		source.WriteString((old["a"] + old["b"] + old["c"] + old["d"])[s.start:s.end])
	}
	dir := tree{
		"page.py": code.String() + compareRuns, "script": string(frames.coded.Script),
		"source": source.String(), "target": latest["a"] + latest["b"] + latest["c"] + latest["d"],
	}.Temp(t)
	if said := testtree.Run(t, dir, "python3", "page.py"); strings.HasPrefix(said, "0 ") {
		t.Error(said)
	}
}
