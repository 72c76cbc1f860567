package index

import (
	"bytes"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

const sample = `{"format": 1, "releases": [
	{"version": "1.0.0", "files": [{"id": "a", "url": "a%201.nx", "size": 900}]},
	{"version": "3.0.0", "files": [{"id": "a", "url": "a3.nx"}], "deltas": [{"id": "a", "from": "1.0.0", "url": "13", "size": 50}, {"id": "a", "from": "2.0.0", "url": "23", "size": 10}]},
	{"version": "2.0.0", "files": [{"id": "a", "url": "a2.nx"}], "deltas": [{"id": "a", "from": "1.0.0", "url": "12", "size": 10}], "later": true}]}`

func TestChainIsTheCheapestUsableOne(t *testing.T) {
	x, err := Parse([]byte(sample))
	testtree.Check(t, err)
	for unusable, want := range map[string]string{"": "12 23 20", "23": "13 50"} {
		steps, cost := x.Chain("a", "1.0.0", "3.0.0", func(s Step) bool { return s.URL != unusable })
		got := ""
		for _, s := range steps {
			got += s.URL + " "
		}
		got += fmt.Sprint(cost)
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range [][3]string{
		{`"format": 1`, `"format": 2`, "newer r3build"}, {`"format": 1,`, "", "no format"},
		{"a3.nx", "%2e%2e/a", "outside"}, {"a3.nx", "/a", "outside"}, {"a3.nx", "file:///a", "outside"},
		{`"3.0.0"`, `"../3"`, "../3"}, {`"version": "2.0.0"`, `"version": "1.0.0"`, "twice"}, {`"from": "2.0.0"`, `"from": "3.0.0"`, "not earlier"},
		{`"releases": [`, `"releases": [` + strings.Repeat("{},", maxObjects), "too many entries"},
	} {
		_, err := Parse([]byte(strings.Replace(sample, c[0], c[1], 1)))
		testtree.Refused(t, err, c[2])
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(sample))
	f.Fuzz(func(t *testing.T, data []byte) {
		x, err := Parse(data)
		if err != nil {
			return
		}
		for _, r := range x.Releases {
			x.Chain("a", "1.0.0", r.Version, func(Step) bool { return true })
			for _, d := range r.Downloads() {
				if path, local := d.Path(); local && !filepath.IsLocal(path) {
					t.Errorf("%q passed", path)
				}
			}
		}
		if again, err := Parse(x.Marshal()); err != nil || !bytes.Equal(again.Marshal(), x.Marshal()) {
			t.Errorf("it does not survive being written: %v", err)
		}
	})
}
