package build

import (
	"context"

	"github.com/r3build/r3build/build/internal/project/edit"
)

// An Edit tells which lines of one of the project's files were changed. All the rest stays
// as it was, with its comments. [Load] the project again to work with the result.
type Edit struct {
	File    string   `json:"file"`
	Removed []string `json:"removed"`
	Added   []string `json:"added"`
}

func edited(diff *edit.Diff, err error) (*Edit, error) {
	if err != nil {
		return nil, err
	}
	return (*Edit)(diff), nil
}

// LeaveOut changes r3build.toml so that a target's output lacks a file or a folder, given
// by its path in that output. It fails rather than change anything else that is packed.
func (p *Project) LeaveOut(ctx context.Context, target, path string, opts Common) (*Edit, error) {
	preview, err := p.look(ctx, opts)
	if err != nil {
		return nil, err
	}
	return edited(preview.LeaveOut(ctx, target, path))
}

// PutIn changes r3build.toml so that one of [Contents.LeftOut] is packed. To is a folder of
// the download. If it is empty, the file goes where its neighbours do, or else at the top.
func (p *Project) PutIn(ctx context.Context, path, to string, opts Common) (*Edit, error) {
	preview, err := p.look(ctx, opts)
	if err != nil {
		return nil, err
	}
	return edited(preview.PutIn(ctx, path, to))
}

// SetGameFolder checks the game's folder, given as an absolute path, and keeps it in
// r3build.local.toml.
func (p *Project) SetGameFolder(folder string) (*Edit, error) {
	return edited(edit.GameFolder(p.config, folder))
}

// SetVersion changes the version in r3build.toml. It returns nil if the version is kept in
// one of the mod's own files, which r3build never changes.
func (p *Project) SetVersion(version string) (*Edit, error) {
	return edited(edit.Version(p.config, version))
}

// SetHost has releases go to one of [Hosts]. The place is a repository as "owner/name",
// or the address of the mod's page.
func (p *Project) SetHost(host, place string) (*Edit, error) {
	return edited(edit.Host(p.config, host, place))
}
