package update

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/BurntSushi/toml"

	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/publish/github"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/text/version"
)

// ownSource returns the source that the old package's UpdateSourceData names.
func (u *updater) ownSource(ctx context.Context) (string, error) {
	const hint = "say where to update from: r3build update OLD SOURCE"
	metadata, err := u.old.Metadata(ctx)
	switch {
	case err != nil:
		return "", err
	case u.old.Unnamed != nil:
		return "", u.old.Unnamed
	case metadata == nil:
		return "", work.Misuse(hint, "SOURCE is missing, and %s has no package.toml to name one", u.old.Name)
	}
	var named struct {
		UpdateSourceData struct {
			GitHub            struct{ UserName, RepositoryName string }
			Nexus, GameBanana *struct{}
		}
	}
	if _, err := toml.NewDecoder(bytes.NewReader(metadata.Data)).Decode(&named); err != nil {
		return "", fmt.Errorf("the UpdateSourceData in the package.toml of %s cannot be read: %w", u.old.Name, err)
	}
	sources := named.UpdateSourceData
	switch {
	case sources.GitHub.UserName != "" || sources.GitHub.RepositoryName != "":
		return github.SourcePrefix + sources.GitHub.UserName + "/" + sources.GitHub.RepositoryName, nil
	case sources.Nexus != nil || sources.GameBanana != nil:
		return "", work.Misuse("download the new version from there, and name that file as SOURCE",
			"%s is updated from Nexus Mods or GameBanana, which r3build cannot download from", u.old.Name)
	}
	return "", work.Misuse(hint, "SOURCE is missing, and the package.toml of %s has no [UpdateSourceData.GitHub]", u.old.Name)
}

// fromGitHub updates from a repository's releases.
func (u *updater) fromGitHub(ctx context.Context, location string) (*checked, error) {
	site, err := github.OpenIndex(ctx, u.Client, u.GitHub, location)
	if err != nil {
		return nil, err
	}
	u.isFromGitHub = true
	return u.fromSite(ctx, site)
}

// preferStable follows GitHub's own pages, where a pre-release is not the latest. That is
// unless the player has one, or there is nothing else. Target is empty for a package.
func (u *updater) preferStable(site *index.Site, target, installedVersion string) {
	isStable := func(r *index.Release) bool {
		isOffered := len(r.FolderFiles(target)) > 0 || target == "" && (u.wantedID() == "" || len(r.Packages(u.wantedID())) > 0)
		return isOffered && !version.IsPrerelease(r.Version)
	}
	if u.isFromGitHub && !version.IsPrerelease(installedVersion) && slices.ContainsFunc(site.Releases, isStable) {
		u.Stable = true
	}
}
