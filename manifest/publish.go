package manifest

import (
	"regexp"
	"strings"
)

// Publish is the [publish] table. A host that has no table in it is nil.
type Publish struct {
	GitHub *GitHub
	Nexus  *Nexus
}

// GitHub is the [publish.github] table.
type GitHub struct {
	// Repository is "owner/name", or empty if it is to be found.
	Repository string
}

// Nexus is the [publish.nexus] table.
type Nexus struct {
	// Game and Mod are the two parts of the page's address, such as cyberpunk2077 and 12345.
	Game, Mod string
	// File names an entry on the Files tab, and Target the target whose zip goes
	// there. Each may be empty.
	File, Target string
	// Description, unless it is empty, takes the place of the one that the entry has.
	Description string
	// Files names the entries of variants and add-ons, by their names in lower case.
	Files map[string]string
}

var (
	publishKeys = []string{"github", "nexus"}
	githubKeys  = []string{"repository"}
	nexusKeys   = []string{"mod", "file", "files", "target", "description"}
)

// People paste these from a browser, so both allow for what comes before and after.
var (
	repositoryName = regexp.MustCompile(`^(?:(?:https://)?(?:www\.)?github\.com/|git@github\.com:|github:)?([\w-]+/[\w.-]*?[\w-])(?:\.git)?(?:/|/releases/?)?$`)
	nexusPage      = regexp.MustCompile(`(?i)^(?:https?://[^/]+|(?:\w+\.)?nexusmods\.com)/(?:games/)?([\w-]+)/mods/(\d+)(?:[/?#].*)?$`)
)

func (c *Config) readPublish(t table) {
	if t.has("github") {
		c.Publish.GitHub = readGitHub(t.table("github").allow(githubKeys...))
	}
	if t.has("nexus") {
		c.Publish.Nexus = c.readNexus(t.table("nexus").allow(nexusKeys...))
	}
}

func readGitHub(t table) *GitHub {
	if !t.has("repository") {
		return &GitHub{}
	}
	match := repositoryName.FindStringSubmatch(strings.TrimSpace(t.text("repository", "")))
	if match == nil {
		t.fail("repository", `for example: repository = "owner/name"`, "repository must name a repository on GitHub")
		return nil
	}
	return &GitHub{Repository: match[1]}
}

func (c *Config) readNexus(t table) *Nexus {
	match := nexusPage.FindStringSubmatch(strings.TrimSpace(t.text("mod", "")))
	if match == nil {
		t.fail("mod", `for example: mod = "https://www.nexusmods.com/cyberpunk2077/mods/12345"`, "[publish.nexus] needs mod, the address of the mod's page")
		return nil
	}
	nexus := &Nexus{Game: strings.ToLower(match[1]), Mod: match[2], File: t.text("file", ""), Description: t.prose("description")}
	if t.has("target") && len(c.Targets) > 0 {
		var known []string
		for _, target := range c.Targets {
			known = append(known, target.Name)
		}
		nexus.Target = t.choice("target", "", known...)
	}
	files := t.table("files")
	for _, name := range files.keys() {
		if _, err := c.Choice(name); err != nil && !strings.EqualFold(name, installerName) {
			files.fail(name, "use the name from its table, such as red for [variant.red]", "there is no variant or add-on called %s", name)
		}
		if nexus.Files == nil {
			nexus.Files = make(map[string]string)
		}
		nexus.Files[strings.ToLower(name)] = files.text(name, "")
	}
	return nexus
}
