package nexus

import (
	"context"
	"net/http"

	"github.com/r3build/r3build/build/internal/archive/retry"
	"github.com/r3build/r3build/build/internal/publish/host"
)

// Entrance returns the way in to the API that the settings name.
func (s Settings) Entrance() host.Entrance {
	return host.Entrance{
		Address: s.API, Variables: []string{"NEXUSMODS_API_KEY"}, Identify: s.identify,
		KeyPage: "https://www.nexusmods.com/settings/api-keys",
		Advice:  `Copy the "Personal API Key" at the bottom of the page.`,
	}
}

// WithStoredKey returns settings that have the key which login kept, unless they have
// one already.
func (s Settings) WithStoredKey() Settings {
	if s.Key == "" {
		s.Key = host.StoredKey(s.API)
	}
	return s
}

func (s Settings) identify(ctx context.Context, policy retry.Policy, key string) (string, error) {
	s.Key = key
	a, err := newAPI(s, policy)
	if err != nil {
		return "", err
	}
	user, err := a.findUser(ctx)
	if statusOf(err) == http.StatusUnauthorized {
		return "", host.ErrWrongKey
	}
	return user, err
}
