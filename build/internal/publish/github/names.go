package github

import (
	"fmt"
	"path"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/runes"
	"golang.org/x/text/transform"
	"golang.org/x/text/unicode/norm"

	"github.com/r3build/r3build/build/internal/index"
)

// GitHub does not document which names it rewrites. Its own client expects it to
// keep all but the first set of characters. The second is for a server that turns
// out to keep fewer.
var (
	rewritten         = regexp.MustCompile(`[^A-Za-z0-9_+@.-]+`)
	possiblyRewritten = regexp.MustCompile(`[^A-Za-z0-9_.-]+`)
	dots              = regexp.MustCompile(`\.\.+`)
)

// A namer gives out names that GitHub keeps as they are, each once.
type namer struct {
	unsafe *regexp.Regexp
	taken  map[string]bool
}

func newNamer(unsafe *regexp.Regexp) *namer {
	n := &namer{unsafe: unsafe, taken: make(map[string]bool)}
	for _, name := range []string{index.FileName, index.SignatureName, index.SumsName} {
		n.take(name)
	}
	return n
}

// take claims a name if it is safe and free. Names that differ only in case count
// as one, as they would in a player's Downloads folder.
func (n *namer) take(name string) bool {
	folded := strings.ToLower(name)
	if n.taken[folded] || n.safe(name) != name {
		return false
	}
	n.taken[folded] = true
	return true
}

// takeNear claims the safe name that is most like the one given.
func (n *namer) takeNear(name string) string {
	name = n.safe(name)
	extension := path.Ext(name)
	stem := strings.TrimSuffix(name, extension)
	for number := 2; !n.take(name); number++ {
		name = fmt.Sprintf("%s-%d%s", stem, number, extension)
	}
	return name
}

func (n *namer) safe(name string) string {
	withoutAccents := transform.Chain(norm.NFD, runes.Remove(runes.In(unicode.Mn)))
	name, _, _ = transform.String(withoutAccents, name) // neither step can fail
	name = dots.ReplaceAllString(n.unsafe.ReplaceAllString(name, "_"), ".")
	if strings.HasPrefix(name, ".") {
		name = "_" + name
	}
	return strings.TrimSuffix(name, ".")
}
