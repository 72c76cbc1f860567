package update

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"regexp"
	"slices"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/formats/r3pk"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/text/textfile"
)

// commonplace matches the folded names that unrelated mods have in common.
var commonplace = regexp.MustCompile(`^(?:` +
	`(?:read[ _-]?me|licen[cs]e|copying|notice|change[ _-]?log|changes|credits|preview|icon|thumbnail)(?:\.(?:md|txt|rtf|pdf|html|png|jpg|jxl|webp))?` +
	`|package\.toml|modconfig\.json|info\.json|meta\.ini|\.keep|\.gitkeep|\.ds_store|thumbs\.db|desktop\.ini)$`)

func isCommonplace(f *content.File) bool {
	return commonplace.MatchString(names.Fold(path.Base(f.Path)))
}

// checkLikeness refuses the files of another mod, where no package ID tells.
func (u *updater) checkLikeness(ctx context.Context, name string, files []*content.File) error {
	oldName, newName := declaredName(ctx, u.old.Files), declaredName(ctx, files)
	areNamed := oldName != "" && newName != ""
	switch {
	case areNamed && names.Fold(oldName) != names.Fold(newName):
		return fmt.Errorf("%s is another mod, %q, and %s is %q; to take it anyway, use -o NEW", name, newName, u.old.Name, oldName)
	case !areNamed && !u.sharesFiles(files):
		return fmt.Errorf("%s has no file in common with %s, apart from any such as a readme, so it seems to be another mod; to take it anyway, use -o NEW", name, u.old.Name)
	}
	return nil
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
	if f.Measure(ctx) != nil {
		return
	}
	if data, err := f.ReadMetadata(ctx); err == nil {
		_ = textfile.DecodeJSON(data, value)
	}
}

// sharesFiles reports whether any of the files has a path that the old release has.
// A commonplace one counts only if the old release has no other.
func (u *updater) sharesFiles(files []*content.File) bool {
	telling := slices.DeleteFunc(slices.Clone(u.old.Files), isCommonplace)
	if len(telling) == 0 {
		telling = u.old.Files
	}
	oldPaths := make(map[string]bool, len(telling))
	for _, f := range telling {
		oldPaths[names.Fold(f.Path)] = true
	}
	delete(oldPaths, r3pk.MetadataPath) // every package has one
	return slices.ContainsFunc(files, func(f *content.File) bool { return oldPaths[names.Fold(f.Path)] })
}
