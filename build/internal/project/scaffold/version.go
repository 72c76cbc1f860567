package scaffold

import (
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/internal/text/version"
	"github.com/r3build/r3build/manifest"
)

// settleVersion reads the mod's version, or makes one up. It drops a file whose version
// would keep the configuration from loading.
func (p *Plan) settleVersion() {
	if p.Package != nil && p.Package.HasMetadata {
		return
	}
	if _, isNew := p.Starter[p.VersionFrom]; isNew {
		p.Version = version.First
		return
	}
	own, err := p.ownVersion()
	if err != nil {
		p.Report(diag.Warningf("version-unusable", "the version in %s cannot be used, so it is kept in %s: %v", p.VersionFrom, manifest.FileName, err).In(p.VersionFrom))
		p.VersionFrom = ""
	}
	p.Version = own
	if own == "" {
		p.Version = version.First
		p.IsVersionMadeUp = true
	}
}

func (p *Plan) ownVersion() (string, error) {
	if p.VersionFrom == "" {
		return "", nil
	}
	own, err := games.ReadVersion(p.listing.Disk(p.VersionFrom))
	if err != nil || own == "" {
		return "", err
	}
	if err := version.CheckLoose(own); err != nil {
		return "", err
	}
	return own, nil
}
