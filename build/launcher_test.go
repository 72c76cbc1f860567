package build

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/Masterminds/semver/v3"
	"github.com/cespare/xxhash/v2"

	"github.com/r3build/r3build/internal/test/hosttest"
	"github.com/r3build/r3build/internal/test/testtree"
)

// A reloadedPlayer has a mod in Reloaded-II. It follows the launcher's rules, and shares
// no code with r3build. Its paths have backslashes, as Windows lists them.
type reloadedPlayer struct {
	t         *testing.T
	github    *hosttest.GitHub
	installed map[string]string
	// changelog is what the last update showed.
	changelog string
}

// jsonAt reads JSON as the launcher does, which minds the case of keys.
func jsonAt(value any, keys ...string) any {
	for _, key := range keys {
		object, _ := value.(map[string]any)
		value = object[key]
	}
	return value
}

func (p *reloadedPlayer) parse(text string) (value any) {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	testtree.Check(p.t, decoder.Decode(&value))
	return value
}

func (p *reloadedPlayer) get(address string) string {
	response, err := http.Get(address)
	testtree.Check(p.t, err)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	testtree.Check(p.t, err)
	return string(data)
}

// update returns the version that it was offered, or "".
func (p *reloadedPlayer) update() string {
	config := p.parse(p.installed["ModConfig.json"])
	source := jsonAt(config, "PluginData", "GitHubRelease")
	highest := semver.MustParse(jsonAt(config, "ModVersion").(string))
	var offered any
	for _, release := range p.parse(p.get(fmt.Sprintf("%s/repos/%s/%s/releases", p.github.API, jsonAt(source, "UserName"), jsonAt(source, "RepositoryName")))).([]any) {
		if jsonAt(release, "prerelease") == true {
			continue
		}
		tag, err := semver.StrictNewVersion(jsonAt(release, "tag_name").(string))
		if err != nil {
			return "" // one such tag hides them all
		}
		if tag.GreaterThan(highest) {
			highest, offered = tag, release
		}
	}
	if offered == nil {
		return ""
	}
	download := func(name any) string {
		assets := jsonAt(offered, "assets").([]any)
		found := slices.IndexFunc(assets, func(asset any) bool { return jsonAt(asset, "name") == name })
		if found < 0 {
			p.t.Fatalf("the release %s has no %s", highest, name)
		}
		return p.get(jsonAt(assets[found], "browser_download_url").(string))
	}
	metadata := p.parse(download(jsonAt(config, "ReleaseMetadataFileName")))
	p.changelog, _ = jsonAt(metadata, "ExtraData", "Changelog").(string)
	for _, item := range jsonAt(metadata, "Releases").([]any) {
		if jsonAt(item, "Version") == highest.String() && jsonAt(item, "ReleaseType") == json.Number("0") {
			p.apply(unzipForWindows(p.t, download(jsonAt(item, "FileName"))))
		}
	}
	return highest.String()
}

func unzipForWindows(t *testing.T, data string) map[string]string {
	archive, err := zip.NewReader(bytes.NewReader([]byte(data)), int64(len(data)))
	testtree.Check(t, err)
	files := make(map[string]string)
	for _, f := range archive.File {
		r, err := f.Open()
		testtree.Check(t, err)
		content, err := io.ReadAll(r)
		testtree.Check(t, err)
		files[strings.ReplaceAll(f.Name, "/", `\`)] = string(content)
	}
	return files
}

// apply copies the listed files, and then deletes the others unless they are the player's.
func (p *reloadedPlayer) apply(files map[string]string) {
	metadata := p.parse(files["Sewer56.Update.Metadata.json"])
	listed := make(map[string]bool)
	entries, _ := jsonAt(metadata, "Hashes", "Files").([]any)
	for _, entry := range entries {
		path := jsonAt(entry, "RelativePath").(string)
		onDisk := strings.ReplaceAll(path, "/", `\`)
		if want := strconv.FormatUint(xxhash.Sum64String(files[onDisk]), 10); jsonAt(entry, "Hash") != json.Number(want) {
			p.t.Errorf("%s has the hash %v, want %s", path, jsonAt(entry, "Hash"), want)
		}
		p.installed[onDisk] = files[onDisk]
		listed[strings.ToLower(path)] = true
	}
	matches := func(list, path string) bool {
		patterns, _ := jsonAt(metadata, list).([]any)
		return slices.ContainsFunc(patterns, func(pattern any) bool { return regexp.MustCompile("(?i)" + pattern.(string)).MatchString(path) })
	}
	maps.DeleteFunc(p.installed, func(path, _ string) bool {
		isPlayers := matches("IgnoreRegexes", path) && !matches("IncludeRegexes", path)
		return !listed[strings.ToLower(path)] && !isPlayers
	})
}

func reloadedConfig(version, sources string) string {
	return fmt.Sprintf(`{"ModId": "My.Mod", "ModName": "My Mod", "ModVersion": %q, "ReleaseMetadataFileName": "My.Mod.ReleaseMetadata.json", "PluginData": {%s}}`, version, sources)
}

const reloadedFromGitHub = `"GitHubRelease": {"UserName": "owner", "RepositoryName": "mod", "UseReleaseTag": true, "AssetFileName": "Mod.zip"}`

// releaseReloaded sets up and releases a mod, in a new folder.
func releaseReloaded(t *testing.T, files testtree.Tree) (*Project, *Release) {
	t.Helper()
	dir := files.Temp(t)
	_, err := Init(dir, InitOptions{})
	testtree.Check(t, err)
	project, err := Load(dir)
	testtree.Check(t, err)
	release, err := project.Release(t.Context(), ReleaseOptions{})
	testtree.Check(t, err)
	return project, release
}

func TestAReloadedPlayerGetsEachVersion(t *testing.T) {
	github, _ := withHosts(t)
	t.Setenv("GH_TOKEN", hosttest.Secret)
	t.Setenv("RELOADEDIIMODS", t.TempDir())
	publish := func(version string, files testtree.Tree) *Release {
		project, release := releaseReloaded(t, files.With(testtree.Tree{
			"ModConfig.json": reloadedConfig(version, reloadedFromGitHub), "CHANGELOG.md": "## " + version + "\nNew in " + version,
		}))
		_, err := project.Publish(t.Context(), PublishOptions{})
		testtree.Check(t, err)
		return release
	}
	first := publish("1.0.0", testtree.Tree{"Redirector/data/a.dds": "one", "Redirector/old.dds": "old"})
	player := &reloadedPlayer{t: t, github: github, installed: unzipForWindows(t, testtree.ReadFile(t, first.Upload[0]))}
	player.installed["Config.json"] = "the player's settings"
	expect := func(version string, files testtree.Tree) {
		t.Helper()
		if offered := player.update(); offered != version || player.changelog != "New in "+version {
			t.Fatalf("the player was offered %q with the notes %q, want %s", offered, player.changelog, version)
		}
		got := maps.Clone(player.installed)
		delete(got, "Sewer56.Update.Metadata.json") // it came with the first download
		delete(got, "CHANGELOG.md")
		files.With(testtree.Tree{"ModConfig.json": reloadedConfig(version, reloadedFromGitHub), "Config.json": "the player's settings"}).Expect(t, got)
		if again := player.update(); again != "" {
			t.Errorf("%s is offered again", again)
		}
	}

	// An author who copies the mod out of the launcher brings an earlier list along.
	publish("1.1.0", testtree.Tree{"Redirector/data/a.dds": "two", "Redirector/é/table.json": "{}", "Sewer56.Update.Metadata.json": `{"Type": 0}`})
	publish("2.0.0-beta.1", testtree.Tree{"Redirector/data/a.dds": "beta"})
	expect("1.1.0", testtree.Tree{`Redirector\data\a.dds`: "two", `Redirector\é\table.json`: "{}"})

	publish("1.2.0", testtree.Tree{"Redirector/b.dds": "three", "Redirector/é/table.json": "[]"})
	expect("1.2.0", testtree.Tree{`Redirector\b.dds`: "three", `Redirector\é\table.json`: "[]"})
}

func TestAReleaseForGameBananaHasNamesThatItKeeps(t *testing.T) {
	t.Setenv("RELOADEDIIMODS", t.TempDir())
	project, release := releaseReloaded(t, testtree.Tree{"ModConfig.json": reloadedConfig("1.2.0", `"GameBanana": {"ItemType": "Mod", "ItemId": 7}`), "a.dds": "a"})
	files := make(testtree.Tree)
	for _, path := range release.Upload {
		data, err := os.ReadFile(path)
		testtree.Check(t, err)
		name, _ := filepath.Rel(project.Config().Releases, path)
		files[filepath.ToSlash(name)] = string(data)
	}
	const metadata = `{"Releases":[{"ReleaseType":0,"FileName":"%s","Version":"1.2.0"}],"ExtraData":{"ModId":"My.Mod","ModName":"My Mod"}}` + "\n"
	download := testtree.ReadFile(t, release.Outputs[0].Path)
	testtree.Tree{
		"My.Mod-1.2.0.zip": download, "My.Mod.ReleaseMetadata.json": fmt.Sprintf(metadata, "My.Mod-1.2.0.zip"),
		"GameBanana-1.2.0/my_mod-1_2_0_mod.zip": download, "GameBanana-1.2.0/my_mod_releasemetadata.json": fmt.Sprintf(metadata, "my_mod-1_2_0_mod.zip"),
	}.Expect(t, files)
}

func TestVariantsThatGetNoUpdatesNeedNoAnnouncementsOfTheirOwn(t *testing.T) {
	t.Setenv("RELOADEDIIMODS", t.TempDir())
	config := reloadedConfig("1.0.0", "")
	project, _ := releaseReloaded(t, testtree.Tree{"Dark/ModConfig.json": config, "Dark/a.dds": "dark", "Light/ModConfig.json": config, "Light/a.dds": "light"})
	release, err := project.Release(t.Context(), ReleaseOptions{Common: Common{Events: func(e Event) {
		if e.Kind == Warning && e.Diagnostic.Code == "shared-announcement" {
			t.Error(e.Message)
		}
	}}})
	testtree.Check(t, err)
	if len(release.Outputs) != 2 {
		t.Errorf("there are %d downloads, want 2", len(release.Outputs))
	}
}

func TestOnlyAWholeModIsAnnouncedToTheLauncher(t *testing.T) {
	t.Setenv("RELOADEDIIMODS", t.TempDir())
	config := reloadedConfig("1.0.0", reloadedFromGitHub)
	project, err := Load(testtree.Tree{
		"mod/ModConfig.json": config, "blue/a.dds": "blue", "red/a.dds": "red", "hat/ModConfig.json": config,
		"green/ModConfig.json": strings.Replace(config, "My.Mod.Release", "Green.Release", 1),
		"r3build.toml": "game = 'reloaded2'\n[package]\nid = 'm'\nversion = '1.0.0'\n[target.mod]\nformat = 'zip'\nsource = 'mod'\n[addon.hat]\nsource = 'hat'\n" +
			"[variant.blue]\nsource = 'blue'\n[variant.green]\nsource = 'green'\n[variant.red]\nsource = 'red'\ndefault = true\n",
	}.Temp(t))
	testtree.Check(t, err)
	var codes []string
	_, err = project.Release(t.Context(), ReleaseOptions{Common: Common{Events: func(e Event) {
		if e.Kind == Warning {
			codes = append(codes, e.Diagnostic.Code)
		}
	}}})
	testtree.Check(t, err)
	if !slices.Contains(codes, "shared-announcement") || !slices.Contains(codes, "update-removes-addon") {
		t.Errorf("the warnings are %q", codes)
	}
	released := testtree.ReadDir(t, project.Config().Releases)
	for name, want := range map[string]string{"My.Mod.ReleaseMetadata.json": "mod-red.zip", "Green.ReleaseMetadata.json": "mod-green.zip"} {
		if !strings.Contains(released[name], want) {
			t.Errorf("%s does not name %s: %s", name, want, released[name])
		}
	}
	if files := unzipForWindows(t, released["mod-hat.zip"]); len(files) != 1 {
		t.Errorf("the add-on has %q", files)
	}
}
