package checkup

// Codes lists what checks report, and so what a configuration may turn off. Each has a
// line in docs/checks.md.
var Codes = []string{
	"conflict-copy",
	"damaged-resource",
	"duplicate-class",
	"empty-download",
	"installer-syntax",
	"json-syntax",
	"litter",
	"lua-syntax",
	"map-incomplete",
	"missing-file",
	"missing-module",
	"missing-plugin",
	"missing-texture",
	"needs-mod",
	"no-supported-game",
	"package-metadata",
	"repeated-key",
	"toml-syntax",
	"unchecked-buffers",
	"unknown-key",
	"unknown-language",
	"version-lower",
	"version-unreadable",
	"vortex-fallback",
	"yaml-escape",
	"yaml-ignored",
	"yaml-shape",
	"yaml-syntax",
}
