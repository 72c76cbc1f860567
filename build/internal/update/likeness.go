package update

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/update/installed"
	"github.com/r3build/r3build/formats/r3pk"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/text/textfile"
)

// checkLikeness refuses the files of another mod, where no package ID tells.
func (u *updater) checkLikeness(ctx context.Context, name string, files []*content.File) error {
	oldName, newName := u.oldName(ctx), declaredName(ctx, files)
	areNamed := oldName != "" && newName != ""
	switch {
	case areNamed && names.Fold(oldName) != names.Fold(newName):
		return fmt.Errorf("%s is another mod, %q, and %s is %q; to take it anyway, use -o NEW", name, newName, u.old.Name, oldName)
	case !areNamed && !u.sharesFiles(files):
		return fmt.Errorf("%s has no file in common with %s, apart from any such as a readme, so it seems to be another mod; %s",
			name, u.old.Name, u.adviseOnFolder(append(membersOfAll(u.owned), installed.MembersOf(files)...), "to take it anyway, use -o NEW"))
	}
	return nil
}

// oldName is the declaredName of the old release.
func (u *updater) oldName(ctx context.Context) string {
	files, _ := u.folder.Read(ctx, []string{"ModConfig.json", "info.json"}) // a file that cannot be read names nothing
	return declaredName(ctx, files)
}

// declaredName returns the ID of a Reloaded-II mod or the name of a REDmod, or "".
func declaredName(ctx context.Context, files []*content.File) string {
	var config struct{ ModID string }
	var info struct{ Name string }
	for _, f := range files {
		switch names.Fold(f.Path) {
		case "modconfig.json":
			readJSON(ctx, f, &config)
		case "info.json":
			readJSON(ctx, f, &info)
		}
	}
	return cmp.Or(config.ModID, info.Name)
}

// readJSON leaves the value empty if the file cannot be read, as it then names nothing.
func readJSON[T any](ctx context.Context, f *content.File, value *T) {
	if f.Hash == 0 && f.Measure(ctx) != nil {
		return
	}
	if data, err := f.ReadMetadata(ctx); err == nil {
		_ = textfile.DecodeJSON(data, value)
	}
}

// sharesFiles reports whether any of the files has a path that the old release has.
// A commonplace one counts only if the old release has no other.
func (u *updater) sharesFiles(files []*content.File) bool {
	hasOnlyCommonplace := u.folder.Every(installed.IsCommonplace)
	return slices.ContainsFunc(files, func(f *content.File) bool {
		isTelling := hasOnlyCommonplace || !installed.IsCommonplace(f.Path)
		// Every package has its metadata.
		return isTelling && f.Path != r3pk.MetadataPath && u.folder.Has(f.Path)
	})
}
