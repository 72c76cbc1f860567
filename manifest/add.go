package manifest

import (
	"os"
	"path"
	"strings"

	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/pattern"
)

func (c *Config) readAdd(t table) Add {
	add := Add{
		Target: t.text("target", ""), To: readTo(t),
		Include: readPatterns(t, "include"), Exclude: readPatterns(t, "exclude"),
		Flatten: t.flag("flatten", false), Optional: t.flag("optional", false),
	}
	if t.has("from") {
		add.From, add.Pattern = c.splitPattern(t.text("from", ""))
	}
	if _, err := pattern.Compile([]string{"/" + add.Pattern}); err != nil {
		t.fail("from", `to match a bracket itself, write it as [[]`, "%v", err)
	}
	if strings.Contains("/"+add.Pattern+"/", "/../") {
		t.fail("from", "name the folder first, and put the * after it", "from cannot have .. after a * or a ?")
	}
	if t.has("from") == t.has("target") {
		t.fail("", `use from = "a path" or target = "a name"`, "an add needs one of from and target")
	}
	return add
}

// splitPattern cuts a path before its first name that has a * or a ?. Brackets alone
// make no pattern, as folders often have them, and nor does a path that exists.
func (c *Config) splitPattern(from string) (folder, glob string) {
	slashed := strings.ReplaceAll(from, `\`, "/")
	const longPathPrefix = "//?/"
	rest := strings.TrimPrefix(slashed, longPathPrefix)
	at := strings.IndexAny(rest, "*?")
	if _, err := os.Lstat(c.resolve(from)); at < 0 || err == nil {
		return c.resolve(from), ""
	}
	cut := len(slashed) - len(rest) + strings.LastIndexByte(rest[:at], '/') + 1
	return c.resolve(slashed[:cut]), slashed[cut:]
}

func readTo(t table) string {
	if !t.has("to") {
		return ""
	}
	written := strings.ReplaceAll(t.prose("to"), `\`, "/")
	t.refuseEscapes("to", written)
	to := path.Clean(written)
	if to == "." || to == "/" {
		return "/"
	}
	if err := names.CheckPath(to); err != nil {
		t.fail("to", `for example: to = "package/license.md"`, "to must be a path inside the output: %v", err)
	}
	if strings.HasSuffix(written, "/") {
		return to + "/"
	}
	return to
}
