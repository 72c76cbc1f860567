package workflow

import (
	"fmt"
	"path/filepath"
	"strings"
)

const heading = `# Releases and publishes the mod when you push a tag such as %s. If a run
# fails, run it again, and it finishes the job.
#
# Set these in the repository's settings, under "Secrets and variables", "Actions":
#
`

const start = `name: Release

on:
  push:
    tags: ["v[0-9]*", "[0-9]*"]
    # A tag can use only the cache of the default branch, so that is built too.
    branches: [main, master]

permissions:
  contents: write

concurrency: release-${{ github.ref }}

jobs:
  release:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
        with:
          lfs: true
          submodules: recursive
          persist-credentials: false
`

// The action is fetched by a step because uses cannot name a variable. It goes inside .git,
// which is the one folder of a checkout that is never part of the mod.
const fetch = `
      - name: Get r3build
        env:
          SOURCE: %s
          VERSION: %s
        run: |
          git init -q .git/r3build
          git -C .git/r3build fetch -q --depth 1 "${SOURCE:?see the top of this workflow}" "${VERSION:?see the top of this workflow}"
          git -C .git/r3build checkout -q FETCH_HEAD

      - uses: ./.git/r3build
`

// compose returns the workflow's text, and lists the settings that it refers to.
func (w *Workflow) compose(request Request, root string, needs needs) string {
	config := request.Config
	setting := func(name string, isSecret bool, meaning string) string {
		s := Setting{name, isSecret, meaning}
		w.Settings = append(w.Settings, s)
		return s.reference()
	}
	var steps strings.Builder
	input := func(name, value string) { fmt.Fprintf(&steps, "          %s: %s\n", name, value) }

	if needs.dotnet != "" {
		steps.WriteString("\n      - uses: actions/setup-dotnet@v5\n        with:\n")
		input("dotnet-version", quote(needs.dotnet))
		if needs.globalJSON != "" {
			input("global-json-file", quote(needs.globalJSON))
		}
	}
	source, pin := setting("R3BUILD_REPOSITORY", false, "the address to clone r3build's source from"), quote(request.Pin)
	if request.Pin == "" {
		pin = setting("R3BUILD_VERSION", false, "the tag or commit of r3build to use")
	}
	fmt.Fprintf(&steps, fetch, source, pin)
	if needs.dotnet != "" {
		steps.WriteString("        env:\n")
		input("EnableWindowsTargeting", "true")
	}

	steps.WriteString("        with:\n")
	if dir := relative(root, config.Dir()); dir != "." {
		input("directory", quote(dir))
	}
	// A cache elsewhere is this computer's own.
	if cache := relative(config.Dir(), config.Cache); filepath.IsLocal(cache) && cache != ".r3build" {
		input("cache", quote(cache))
	}
	if table := config.Publish.GitHub; table != nil && table.Repository != "" {
		input("repository", quote(table.Repository))
	}
	if library := needs.compressor; library.Setting != "" {
		prefix := "R3BUILD_" + strings.ToUpper(library.Setting)
		input(library.Setting+"-url", setting(prefix+"_URL", true, "an address that downloads your "+library.Name+" library for Linux"))
		input(library.Setting+"-sha256", setting(prefix+"_SHA256", false, "the SHA-256 of that library"))
	}
	input("nexus-key", setting("NEXUSMODS_API_KEY", true, "your key, if r3build.toml has [publish.nexus]"))
	input("signing-key", setting("R3BUILD_SIGNING_KEY", true, "the text of r3build.key, if you sign releases"))
	input("signing-password", setting("R3BUILD_SIGNING_PASSWORD", true, "that key's password, if it has one"))

	var text strings.Builder
	fmt.Fprintf(&text, heading, w.Tag)
	for _, s := range w.Settings {
		kind := "variable"
		if s.IsSecret {
			kind = "secret"
		}
		fmt.Fprintf(&text, "#   %-25s a %s: %s\n", s.Name, kind, s.Meaning)
	}
	return text.String() + start + steps.String()
}
