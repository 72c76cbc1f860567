package installer

import (
	"fmt"
	"strings"
	"testing"
)

func sources(items []Item) string {
	var all []string
	for _, item := range items {
		all = append(all, item.Source)
	}
	return strings.Join(all, " ")
}

func TestMentionsAndDefaults(t *testing.T) {
	const form = `<config><moduleImage path="cover"/><requiredInstallFiles><folder source="core"/></requiredInstallFiles>
<installSteps><installStep><optionalFileGroups><group type="%s"><plugins>
<plugin><files><file source="red"/></files></plugin>
<plugin><files><file source="blue"/></files><typeDescriptor><type name="%s"/></typeDescriptor></plugin>
</plugins></group></optionalFileGroups></installStep></installSteps></config>`
	for _, c := range []struct{ group, blue, want string }{
		{"SelectExactlyOne", "Optional", "core red"},
		{"SelectExactlyOne", "Recommended", "core blue"},
		{"SelectAtLeastOne", "Optional", "core red"},
		{"SelectAtMostOne", "Optional", "core"},
		{"SelectAny", "Required", "core blue"},
		{"SelectAll", "Optional", "core red blue"},
	} {
		script, err := Parse(fmt.Sprintf(form, c.group, c.blue))
		if got := sources(script.Defaults()); err != nil || got != c.want {
			t.Errorf("%s with blue %s gives %s, %v; want %s", c.group, c.blue, got, err, c.want)
		}
		if got := fmt.Sprint(script.Mentions); got != "[{cover 1} {core 1} {red 3} {blue 4}]" {
			t.Errorf("the mentions are %s", got)
		}
	}
}

func TestMistakeAfterTheLastElement(t *testing.T) {
	if _, err := Parse("<config></config></config>"); err == nil {
		t.Error("a second closing tag was accepted")
	}
}
