package github

import (
	"context"
	"net/url"
	"os/exec"
	"regexp"
	"strings"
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

// findRemote returns the checkout's name for a repository. It also reports whether the
// checkout may be of that repository, as it is unless it was cloned from others only.
func findRemote(ctx context.Context, settings Settings, dir string, repo Repository) (name string, belongs bool) {
	hasOthers := false
	for name := range strings.FieldsSeq(git(ctx, dir, "remote")) {
		found, isOnGitHub := parseRemote(settings, git(ctx, dir, "remote", "get-url", name))
		if strings.EqualFold(found.String(), repo.String()) {
			return name, true
		}
		hasOthers = hasOthers || isOnGitHub
	}
	return "origin", !hasOthers
}
