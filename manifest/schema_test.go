package manifest

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/formats"
	_ "github.com/r3build/r3build/formats/mix"
	_ "github.com/r3build/r3build/formats/r3pk"
	_ "github.com/r3build/r3build/formats/rdar"
	_ "github.com/r3build/r3build/formats/zip"
	"github.com/r3build/r3build/internal/test/testtree"
)

type schema struct {
	Properties, Definitions map[string]schema
	Enum                    []string
}

func TestSchemaAndManualHaveEveryKey(t *testing.T) {
	var root schema
	testtree.Check(t, json.Unmarshal([]byte(testtree.ReadFile(t, testtree.Repository("docs/r3build.schema.json"))), &root))
	same := func(what string, got, want []string) {
		if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
			t.Errorf("%s: the schema has %q, and the code %q", what, got, want)
		}
	}
	target, allTargetKeys, writable := root.Definitions["target"], slices.Clone(targetKeys), []string{"dir"}
	for _, f := range formats.All() {
		if f.Plan != nil {
			writable = append(writable, f.Name)
		}
		for _, s := range f.Settings {
			allTargetKeys = append(allTargetKeys, s.Key)
			same(s.Key, target.Properties[s.Key].Enum, s.Choices)
		}
	}
	same("format", target.Properties["format"].Enum, writable)

	manual := testtree.ReadFile(t, testtree.Repository("docs/configuration.md"))
	root.Definitions["root"] = root
	for table, keys := range map[string][]string{
		"root": rootKeys, "package": packageKeys, "build": buildKeys, "profile": profileKeys,
		"target": allTargetKeys, "choice": choiceKeys, "choice_add": choiceAddKeys, "add": addKeys, "convert": convertKeys, "delta": deltaKeys,
		"check": checkKeys, "publish": publishKeys, "github": githubKeys, "nexus": nexusKeys,
	} {
		same(table, slices.Collect(maps.Keys(root.Definitions[table].Properties)), keys)
		for _, key := range keys {
			if !strings.Contains(manual, "`"+key+"`") && !strings.Contains(manual, "`["+key) {
				t.Errorf("docs/configuration.md does not describe %s in %s", key, table)
			}
		}
	}
}
