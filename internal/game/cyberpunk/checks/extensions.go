package checks

import (
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game/checkup"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/internal/text/yamlcpp"
)

var extensionReader = checkup.TextReader("extensions", readExtension)

var languages = strings.Fields("ar-ar cz-cz de-de en-us es-es es-mx fr-fr hu-hu it-it jp-jp kr-kr pl-pl pt-br ru-ru th-th tr-tr ua-ua zh-cn zh-tw")

// languageSlips holds the usual codes of the languages for which the game has its own.
var languageSlips = map[string]string{"ja-jp": "jp-jp", "ko-kr": "kr-kr", "cs-cz": "cz-cz", "uk-ua": "ua-ua", "en-gb": "en-us", "pt-pt": "pt-br"}

// An extension is an .xl file, which tells ArchiveXL what to add to the game.
type extension struct{ yamlFile }

func readExtension(data []byte) []checkup.Fact {
	x := &extension{yamlFile{framework: "ArchiveXL"}}
	root := x.parse(data)
	if root == nil {
		return x.facts
	}
	root.Walk(x.checkRepeats)
	x.allow(root, "animations", "customizations", "factories", "journal", "localization", "overrides", "player", "quest", "resource", "streaming")
	x.paths(added, root.Get("factories"))
	x.paths(added, root.Get("journal"))
	for _, pair := range x.section(root, "customizations", "male", "female").Entries() {
		x.paths(added, pair.Value)
	}
	x.localization(x.section(root, "localization", "onscreens", "subtitles", "lipmaps", "vomaps", "extend"))
	x.streaming(x.section(root, "streaming", "blocks", "sectors"))
	for _, phase := range x.list(x.section(root, "quest", "phases"), "phases") {
		x.paths(added, phase.Get("path"))
	}
	for _, animation := range x.list(root, "animations") {
		x.paths(required, animation.Get("set"))
	}
	x.resource(x.section(root, "resource", "patch", "copy", "link", "scope", "fix"))
	return x.facts
}

func (x *extension) misshapen(n *yamlcpp.Node, key, want, fix string) {
	x.report(n.Position, diag.Warningf("yaml-shape", "ArchiveXL ignores this, because %s must hold %s", key, want).WithFix("%s", fix))
}

// section returns the map under a key, which may have only the known keys.
func (x *extension) section(parent *yamlcpp.Node, key string, known ...string) *yamlcpp.Node {
	n := parent.Get(key)
	if n.Is(yamlcpp.Scalar) || n.Is(yamlcpp.List) {
		x.misshapen(n, key, "keys", "use "+human.Either(known)+", with a colon and a space after it")
	}
	x.allow(n, known...)
	return n
}

// list returns the items under a key.
func (x *extension) list(parent *yamlcpp.Node, key string) []*yamlcpp.Node {
	n := parent.Get(key)
	if n.Is(yamlcpp.Scalar) || n.Is(yamlcpp.Map) {
		x.misshapen(n, key, "a list", "start each item on a line of its own, with a dash and a space")
	}
	return n.Elements()
}

// paths takes one path, or a list of them.
func (x *extension) paths(kind string, n *yamlcpp.Node) {
	for _, item := range append([]*yamlcpp.Node{n}, n.Elements()...) {
		if item.Is(yamlcpp.Scalar) {
			x.path(kind, item, item.Text)
		}
	}
}

func (x *extension) localization(n *yamlcpp.Node) {
	for _, key := range []string{"onscreens", "subtitles", "lipmaps", "vomaps"} {
		texts := n.Get(key)
		if texts.Is(yamlcpp.Scalar) && strings.Contains(texts.Text, ":") {
			x.misshapen(texts, key, "paths, or languages with their paths", "put a space after the language's colon")
			continue
		}
		x.paths(added, texts)
		for _, pair := range texts.Entries() {
			x.language(pair)
		}
	}
}

func (x *extension) language(pair yamlcpp.Pair) {
	code := pair.Key.Text
	if slices.Contains(languages, code) {
		x.paths(added, pair.Value)
		return
	}
	fix := human.Suggest(code, languages)
	if meant := languageSlips[strings.ToLower(code)]; meant != "" {
		fix = "the game calls it " + meant
	}
	x.report(pair.Key.Position, diag.Warningf("unknown-language", "the game has no language %s, so ArchiveXL ignores this", code).WithFix("%s", fix))
}

func (x *extension) streaming(n *yamlcpp.Node) {
	for _, block := range x.list(n, "blocks") {
		x.paths(added, block)
	}
	for _, sector := range x.list(n, "sectors") {
		x.paths(required, sector.Get("path"))
		if sector.Get("path") != nil && sector.Get("expectedNodes") == nil {
			x.misshapen(sector, "a sector", "expectedNodes", "add that key, with the number of nodes that the sector has")
		}
	}
}

func (x *extension) resource(n *yamlcpp.Node) {
	for _, patch := range n.Get("patch").Elements() {
		x.paths(required, patch.Get("source"))
	}
	for _, pair := range n.Get("patch").Entries() {
		x.paths(required, pair.Key)
	}
	for _, pair := range n.Get("copy").Entries() {
		x.paths(required, pair.Key)
		x.paths(alias, pair.Value)
	}
	for _, pair := range n.Get("link").Entries() {
		file, names := pair.Key, pair.Value
		if names.Is(yamlcpp.Scalar) {
			file, names = names, file // one path is where the key leads, and a list leads to the key
		}
		x.paths(required, file)
		x.paths(alias, names)
	}
	for _, pair := range n.Get("scope").Entries() {
		x.paths(alias, pair.Key)
	}
}
