package github

import (
	"context"
	"net/http"

	"github.com/r3build/r3build/build/internal/archive/retry"
	"github.com/r3build/r3build/build/internal/publish/host"
)

// Entrance returns the way in to the GitHub that the settings name.
func (s Settings) Entrance() host.Entrance {
	return host.Entrance{
		Address: s.API, Variables: []string{"GH_TOKEN", "GITHUB_TOKEN"}, Identify: s.identify,
		KeyPage: s.Server + "/settings/personal-access-tokens/new",
		Advice:  `Choose your mod's repository, give "Contents" the access "Read and write", and generate the token.`,
	}
}

// WithStoredToken returns settings that have the token which login kept, unless they
// have one already. Only an author's commands ask for it, since a store may prompt.
func (s Settings) WithStoredToken() Settings {
	if s.Token == "" {
		s.Token = host.StoredKey(s.API)
	}
	return s
}

func (s Settings) identify(ctx context.Context, policy retry.Policy, token string) (string, error) {
	s.Token = token
	a, err := newAPI(s, Repository{}, policy)
	if err != nil {
		return "", err
	}
	user, err := a.findUser(ctx)
	if hasStatus(err, http.StatusUnauthorized) {
		return "", host.ErrWrongKey
	}
	return user, err
}
