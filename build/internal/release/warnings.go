package release

// What is wrong with a release reaches players, so a release says more than a build does.

import (
	"context"
	"path"
	"slices"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/scan"
	"github.com/r3build/r3build/build/internal/output"
	"github.com/r3build/r3build/build/internal/release/lint"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/r3pk"
	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/manifest"
)

// warn tells of what players should not get, and of what they will not get.
func (r *run) warn(ctx context.Context) error {
	r.warnIfOutgrown()
	output.WarnOfLaunchersEdits(r.Config, r.task)
	var litter []scan.LeftOut
	for _, b := range r.shipped() {
		warnIfUncompressed(b)
		if err := warnIfUnpublishable(ctx, b); err != nil {
			return err
		}
		if err := lint.Check(ctx, b.Task, b.Name, b.artifact.Inputs.Files); err != nil {
			return err
		}
		for _, view := range b.Views() {
			litter = append(litter, view.Litter()...)
		}
	}
	if line := scan.DescribeLitter(litter); line != "" {
		r.task.Report(diag.Notef("litter-left-out", `%s`, line).
			WithFix(`to pack such a file, name it in the target's exclude after a "!"`))
	}
	return nil
}

// shipped returns the released targets, and then all whose outputs end up inside theirs.
func (r *run) shipped() []built {
	all := r.released()
	for i := 0; i < len(all); i++ {
		for _, inner := range all[i].Inner {
			isInner := func(b built) bool { return b.Target == inner }
			if !slices.ContainsFunc(all, isInner) {
				all = append(all, r.built[slices.IndexFunc(r.built, isInner)])
			}
		}
	}
	return all
}

// lackedCompressor returns the setting of a library for want of which a target's output,
// or one inside it, is uncompressed. It returns "" if there is none.
func (r *run) lackedCompressor(b built) string {
	in := b.artifact.Inputs
	setting, needsCompressor := catalog.Compressor(b.Format)
	if needsCompressor && len(in.Files) > 0 && in.Options.Compression != formats.None && in.Options.Settings[setting.Key] == "" {
		return setting.Key
	}
	for _, inner := range r.built {
		if !slices.Contains(b.Inner, inner.Target) {
			continue
		}
		if key := r.lackedCompressor(inner); key != "" {
			return key
		}
	}
	return ""
}

func warnIfUncompressed(b built) {
	in := b.artifact.Inputs
	setting, needsCompressor := catalog.Compressor(b.Format)
	advice := games.Compressor(setting.Key).Advice
	switch {
	case !needsCompressor || len(in.Files) == 0:
		return
	case in.Options.Compression == formats.None:
		advice = `remove compression = "none" from the release profile`
	case in.Options.Settings[setting.Key] != "":
		return
	}
	b.Task.Report(diag.Warningf("uncompressed", "%s is uncompressed, unlike published mods, and the game may not load it", path.Base(in.Name.Path)).
		WithFix("%s", advice))
}

// warnIfUnpublishable tells what a package's metadata lacks for being published.
func warnIfUnpublishable(ctx context.Context, b built) error {
	files := b.artifact.Inputs.Files
	at, found := content.Find(files, r3pk.MetadataPath)
	if !b.Format.IsPackage || !found {
		return nil
	}
	data, err := files[at].ReadMetadata(ctx)
	if err != nil {
		return err
	}
	metadata, err := manifest.ParseMetadata(files[at].Source(), data, manifest.Stamp{})
	if err != nil {
		return err
	}
	for _, warning := range metadata.ReleaseWarnings() {
		b.Task.Warn("package-unpublishable", "target %s: %s", b.Name, warning)
	}
	return nil
}
