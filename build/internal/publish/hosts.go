package publish

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/publish/github"
	"github.com/r3build/r3build/build/internal/publish/host"
	"github.com/r3build/r3build/build/internal/publish/nexus"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/manifest"
)

// A site is a kind of host. To add one, write its package and give it a row in sites.
type site struct {
	name, title  string
	hasDrafts    bool
	isConfigured func(manifest.Publish) bool
	entrance     func() host.Entrance
	open         func(context.Context, *Request, *local) (host.Host, error)
}

// GitHub is first, because it can tell a version that has other bytes.
var sites = []site{
	{
		name: "github", title: "GitHub", hasDrafts: true, open: openGitHub,
		isConfigured: func(p manifest.Publish) bool { return p.GitHub != nil },
		entrance:     func() host.Entrance { return github.FromEnvironment().Entrance() },
	},
	{
		name: "nexus", title: "Nexus Mods", open: openNexus,
		isConfigured: func(p manifest.Publish) bool { return p.Nexus != nil },
		entrance:     func() host.Entrance { return nexus.FromEnvironment().Entrance() },
	},
}

func findSite(name string) (site, error) {
	name = strings.ToLower(strings.TrimSpace(name))
	at := slices.Index(Names(), name)
	if at < 0 {
		return site{}, work.Misuse(human.Suggest(name, Names()), "there is no host %q", name)
	}
	return sites[at], nil
}

// Names returns the names of the hosts.
func Names() (names []string) {
	for _, s := range sites {
		names = append(names, s.name)
	}
	return names
}

type destination struct {
	site
	host.Host
}

func (s site) blame(err error) error { return fmt.Errorf("%s: %w", s.title, err) }

func chooseHosts(ctx context.Context, request *Request, l *local) (destinations []destination, _ error) {
	wanted, err := wantedNames(request, l)
	if err != nil {
		return nil, err
	}
	for _, s := range sites {
		if !slices.Contains(wanted, s.name) {
			continue
		}
		if request.Draft && !s.hasDrafts {
			request.Note("no-drafts", "%s has no drafts, so nothing goes there until you publish without --draft", s.title)
			continue
		}
		opened, err := s.open(ctx, request, l)
		if err != nil {
			return nil, err
		}
		destinations = append(destinations, destination{s, opened})
	}
	if len(destinations) == 0 {
		return nil, work.Misuse("leave out --draft, or try --dry-run", "only GitHub has drafts")
	}
	return destinations, nil
}

func wantedNames(request *Request, l *local) (wanted []string, _ error) {
	for _, name := range request.To {
		s, err := findSite(name)
		if err != nil {
			return nil, err
		}
		wanted = append(wanted, s.name)
	}
	if len(wanted) > 0 {
		return wanted, nil
	}
	for _, s := range sites {
		if s.isConfigured(request.Config.Publish) {
			wanted = append(wanted, s.name)
		}
	}
	if len(wanted) > 0 {
		return wanted, nil
	}
	// Git's origin alone is no reason to publish there: it may be someone else's.
	if l.about.Repository != "" || os.Getenv("GITHUB_REPOSITORY") != "" {
		return []string{"github"}, nil
	}
	return nil, &manifest.Error{File: request.Config.Path, Message: "nothing says where to publish", Hint: "add a [publish.github] or [publish.nexus] table; r3build publish --help shows both"}
}

func openGitHub(ctx context.Context, request *Request, l *local) (host.Host, error) {
	repo, err := findRepository(ctx, request, l)
	if err != nil {
		return nil, err
	}
	if named := l.about.Repository; named != "" && !strings.EqualFold(named, repo.String()) {
		l.Warn("update-source-differs", "the mod tells players to update from %s, and this goes to %s", named, repo)
	}
	if err := l.checkSigning(ctx, request); err != nil {
		return nil, err
	}
	return &github.Publisher{
		Release: &l.Release, Settings: request.GitHub.WithStoredToken(), Repository: repo, Checkout: request.Config.Dir(),
		Draft: request.Draft, Key: request.Key, Unsigned: request.Unsigned, NewKey: request.NewKey,
	}, nil
}

func findRepository(ctx context.Context, request *Request, l *local) (github.Repository, error) {
	configured := ""
	if table := request.Config.Publish.GitHub; table != nil {
		configured = table.Repository
	}
	if name := cmp.Or(configured, l.about.Repository, os.Getenv("GITHUB_REPOSITORY")); name != "" {
		return github.ParseRepository(name)
	}
	if repo, found := github.Origin(ctx, request.GitHub, request.Config.Dir()); found {
		return repo, nil
	}
	return github.Repository{}, &manifest.Error{File: request.Config.Path, Message: "nothing names the repository on GitHub", Hint: `add repository = "owner/name" to [publish.github]`}
}

func openNexus(_ context.Context, request *Request, l *local) (host.Host, error) {
	table := request.Config.Publish.Nexus
	if table == nil {
		return nil, &manifest.Error{File: request.Config.Path, Message: "nothing names the mod's page on Nexus Mods", Hint: `add a [publish.nexus] table with mod = "https://www.nexusmods.com/GAME/mods/NUMBER"`}
	}
	if l.isSigned() || request.Key != nil {
		l.Note("unsigned-download", "Nexus Mods takes only the zip, so the download there has no signature")
	}
	return &nexus.Publisher{Release: &l.Release, Settings: request.Nexus.WithStoredKey(), Config: *table, JournalDir: request.stateDir(), ResendNotes: request.ResendNotes}, nil
}
