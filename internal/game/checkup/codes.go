package checkup

// Codes lists what checks report, and so what a configuration may turn off. Each has a
// line in docs/checks.md.
var Codes = []string{
	"conflict-copy",
	"empty-download",
	"litter",
	"version-lower",
}
