package github

import (
	"context"
	"net/url"
	"os"
	"os/exec"
	"regexp"
	"strings"

	"github.com/r3build/r3build/internal/text/version"
)

// git returns what a git command prints in dir, or "" if it fails. Few modders have
// git, and nothing here needs it.
func git(ctx context.Context, dir string, args ...string) string {
	command := exec.CommandContext(ctx, "git", args...)
	command.Dir = dir
	output, err := command.Output()
	if err != nil {
		return ""
	}
	return strings.TrimSpace(string(output))
}

// remoteAddress matches a URL, or the shorter form that git takes for SSH.
var remoteAddress = regexp.MustCompile(`^(?:[\w+]+://)?(?:[^/]*@)?([^/:]+)(?::\d+/|[:/]+)([^/]+/[^/]+)/?$`)

// Origin returns the repository that dir was cloned from, if that is on GitHub.
func Origin(ctx context.Context, settings Settings, dir string) (Repository, bool) {
	return parseRemote(settings, git(ctx, dir, "remote", "get-url", "origin"))
}

func parseRemote(settings Settings, address string) (Repository, bool) {
	match := remoteAddress.FindStringSubmatch(address)
	server, err := url.Parse(settings.Server)
	if match == nil || err != nil {
		return Repository{}, false
	}
	// People with two accounts give GitHub names such as github-work in their SSH settings.
	name := strings.ToLower(match[1])
	if !strings.Contains(name, "github") && !strings.EqualFold(name, server.Hostname()) {
		return Repository{}, false
	}
	repo, err := ParseRepository(match[2])
	return repo, err == nil
}

// ChooseTag returns the tag for a version: the one that the author has made, or else
// the version with a v in front. It also returns the commit that a workflow is running
// for, if the tag has yet to be put there.
func ChooseTag(ctx context.Context, dir string, repo Repository, v string) (tag, commit string) {
	if ref := os.Getenv("GITHUB_REF_NAME"); version.FromTag(ref) == v && os.Getenv("GITHUB_REF_TYPE") != "branch" {
		return ref, ""
	}
	if strings.EqualFold(os.Getenv("GITHUB_REPOSITORY"), repo.String()) {
		commit = os.Getenv("GITHUB_SHA")
	}
	if made := strings.Fields(git(ctx, dir, "tag", "--list", v, "v"+v, "V"+v)); len(made) > 0 {
		return made[len(made)-1], commit
	}
	return "v" + v, commit
}
