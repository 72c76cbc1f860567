package github

// A launcher that updates mods by itself reads the repository's releases, and says
// nothing when it cannot. So what would stop it is found here, before any upload.

import (
	"context"
	"fmt"
	"slices"

	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/publish/host"
	"github.com/r3build/r3build/build/internal/publish/launcher"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/text/human"
)

// checkForLauncher refuses a release that would break the updates of a mod that gets them
// from GitHub. For any other mod it warns, since its next version may.
func (p *Publisher) checkForLauncher(mod *launcher.Mod) error {
	err := mod.CheckVersion(p.Release.Version)
	if err == nil && mod.ReadsTags() && !mod.CanReadTag(p.tag) {
		err = p.errUnreadableTag(mod.Launcher)
	}
	if mod.Repository() == "" {
		if err != nil {
			p.Release.Warn("launcher-cannot-update", "%v", err)
		}
		p.Release.Report(diag.Notef("no-update-source", "%s does not name this repository, so %s will not look there for updates", mod.SettingsFile, mod.Launcher).
			WithFix("the manual's page on %s shows what to add", mod.Launcher))
		return nil
	}
	if err != nil {
		return err
	}
	p.warnOfOtherTags(mod)
	p.warnOfRenamedAnnouncement(mod)
	return nil
}

func (p *Publisher) warnOfOtherTags(mod *launcher.Mod) {
	var unreadable []string
	for _, r := range p.releases {
		if !r.Draft && mod.ReadsTags() && !mod.CanReadTag(r.TagName) {
			unreadable = append(unreadable, r.TagName)
		}
	}
	if len(unreadable) > 0 {
		p.Release.Report(diag.Warningf("tag-hides-updates", "%s cannot read every release's tag in %s, and that hides the mod's updates from its players: %s", mod.Launcher, p.Repository, human.Some(unreadable, 5)).
			WithFix("on GitHub, change each such tag to a bare version such as 1.2.0, or delete its release"))
	}
}

// warnOfRenamedAnnouncement looks at the release before, since a launcher goes by the
// settings of the version that a player already has.
func (p *Publisher) warnOfRenamedAnnouncement(mod *launcher.Mod) {
	at := slices.IndexFunc(p.releases, func(r *hostedRelease) bool { return !r.Draft && versionOf(r) != p.Release.Version })
	if at < 0 {
		return
	}
	name, before := mod.AnnouncementName(), p.releases[at].Assets
	if findAsset(before, name) != nil || findAsset(before, name+".br") != nil {
		return
	}
	for _, asset := range before {
		isOurs := func(other launcher.Mod) bool { return other.AnnouncementName() == asset.Name }
		if mod.IsAnnouncement(asset.Name) && !slices.ContainsFunc(p.Release.Mods, isOurs) {
			p.Release.Report(diag.Warningf("announcement-renamed", "the release %s has %s where this one has %s, so its players may not find this update", p.releases[at].TagName, asset.Name, name).
				WithFix("keep the earlier name in %s", mod.SettingsFile))
			return
		}
	}
}

// reserveAnnouncements claims the names that the launcher looks for, which cannot change.
func reserveAnnouncements(r *host.Release, names *namer) error {
	for _, mod := range r.Mods {
		if name := mod.AnnouncementName(); !names.take(name) {
			return fmt.Errorf("GitHub would rename %s, and %s would not find it; call it %s in %s, and release again", name, mod.Launcher, names.safe(name), mod.SettingsFile)
		}
	}
	return nil
}

// addAnnouncements follows the downloads, so that none is named before it has arrived.
func (l *layout) addAnnouncements(ctx context.Context, r *host.Release) error {
	for _, mod := range r.Mods {
		at := slices.IndexFunc(l.entry.Files, func(f index.File) bool { return f.Target == mod.File.Target && f.Same(&mod.File.Download) })
		if at < 0 {
			continue // it is inside another zip, where no launcher looks
		}
		document := mod.Announcement(l.entry.Files[at].URL, r.Notes)
		a, err := newAsset(ctx, r, document.Name, document.Data)
		if err != nil {
			return err
		}
		l.assets = append(l.assets, a)
		l.announcements = append(l.announcements, a)
	}
	return nil
}

// newAsset returns an asset that holds data.
func newAsset(ctx context.Context, r *host.Release, name string, data []byte) (*asset, error) {
	a := &asset{name: name, disk: safefile.TempName(r.TempDir)}
	if err := safefile.WriteBytes(a.disk, safefile.Quick, data); err != nil {
		return nil, err
	}
	return a, a.measure(ctx)
}
