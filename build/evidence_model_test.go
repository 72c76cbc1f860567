package build

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/test/gametest"
)

var projectCount = flag.Int("projects", 40, "how many made-up projects init is tried on")

// madeUpProject puts a few kinds of content into folders with the names that init goes by.
func madeUpProject(random *rand.Rand) tree {
	folders := strings.Fields(`. . . src scripts Optional variants presets support Red Blue Coat Coat-Hood Lite_Version mods wolvenkit common [x]`)
	kinds := []func(n int) tree{
		func(n int) tree { return tree{fmt.Sprintf("s%d.reds", n): fmt.Sprintf("class C%d {}", n)} },
		func(n int) tree { return tree{fmt.Sprintf("r6/scripts/s%d.reds", n): fmt.Sprintf("class C%d {}", n%2)} },
		func(n int) tree { return tree{fmt.Sprintf("t_%dx.yaml", n): fmt.Sprintf("Items.A%d.b: 1", n%2)} },
		func(n int) tree { return files(fmt.Sprintf("init.lua data/d%d.json", n)) },
		func(n int) tree { return files(fmt.Sprintf("%sM%d/init.lua", cetMods, n)) },
		func(n int) tree { return files(fmt.Sprintf("a%d.archive a%[1]d.archive.xl", n)) },
		func(n int) tree { return files(fmt.Sprintf("source/archive/base/m%d.mesh", n)) },
		func(n int) tree { return files(fmt.Sprintf("red4ext/p%d.dll", n)) },
	}
	source := tree{}
	for range 1 + random.IntN(5) {
		folder := path.Join(folders[random.IntN(len(folders))], folders[random.IntN(len(folders))])
		for name, data := range kinds[random.IntN(len(kinds))](random.IntN(3)) {
			source[path.Join(folder, name)] = data
		}
	}
	return source
}

func sourcesIn(files []DownloadFile) (sources []string) {
	for _, f := range files {
		sources = append(append(sources, f.From), sourcesIn(f.Files)...)
	}
	return sources
}

// Whatever the shape of a project, its configuration works, and no content is dropped without a word.
func TestInitDropsNothingInSilence(t *testing.T) {
	gametest.NewMachine(t)
	for seed := range uint64(*projectCount) {
		source := madeUpProject(rand.New(rand.NewPCG(seed, 22)))
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			defer func() {
				if t.Failed() {
					t.Logf("the project is %q", source.Paths())
				}
			}()
			p, result := initProject(t, source, InitOptions{Game: "cyberpunk2077"})
			warned := p.count(Warning, "") > 0
			held, err := p.load().Contents(t.Context(), nil, Common{})
			check(t, err)
			packed := sourcesIn(held.Downloads)
			for _, file := range source.Paths() {
				isExplained := slices.ContainsFunc(result.LeftOut, func(left LeftOut) bool {
					return strings.HasPrefix(file, left.Path) && (warned || !strings.Contains(left.Reason, "knows a place"))
				})
				if !slices.Contains(packed, file) && !isExplained {
					t.Errorf("%s is in no download, and what is left out is %v", file, result.LeftOut)
				}
			}
		})
	}
}
