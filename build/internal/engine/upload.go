package engine

// What is wrong with a release reaches players, so a release says more than a build does.

import (
	"context"
	"slices"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/scan"
	"github.com/r3build/r3build/build/internal/release/lint"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/r3pk"
	"github.com/r3build/r3build/formats/rdar"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/manifest"
)

// warnBeforeUpload tells of what players should not get, and of what they will not
// get, in all that is published.
func (s *Session) warnBeforeUpload(ctx context.Context, published []*Target) error {
	s.warnIfOutgrown()
	var litter []scan.LeftOut
	for _, t := range withInnerTargets(published) {
		warnIfUncompressed(t)
		if err := warnIfUnpublishable(ctx, t); err != nil {
			return err
		}
		if err := lint.Check(ctx, t.Task, t.Name, t.artifact.Inputs.Files); err != nil {
			return err
		}
		for _, view := range t.Views() {
			litter = append(litter, view.Litter()...)
		}
	}
	if line := scan.DescribeLitter(litter); line != "" {
		s.task.Report(diag.Notef("litter-left-out", `%s`, line).
			WithFix(`to pack such a file, name it in the target's exclude after a "!"`))
	}
	return nil
}

// withInnerTargets returns some targets, and all whose outputs end up inside theirs.
func withInnerTargets(targets []*Target) []*Target {
	all := slices.Clone(targets)
	for i := 0; i < len(all); i++ {
		for _, inner := range all[i].Inner {
			if !slices.Contains(all, inner) {
				all = append(all, inner)
			}
		}
	}
	return all
}

func warnIfUncompressed(t *Target) {
	in := t.artifact.Inputs
	advice := game.KrakenAdvice
	switch {
	case t.Format.Name != rdar.Format().Name || len(in.Files) == 0:
		return
	case in.Options.Compression == formats.None:
		advice = `remove compression = "none" from the release profile`
	case in.Options.Settings[rdar.SettingKraken] != "":
		return
	}
	t.Task.Report(diag.Warningf("uncompressed", "%s is uncompressed, unlike published mods, and the game may not load it", in.Name.Path).
		WithFix("%s", advice))
}

// warnIfUnpublishable tells what a package's metadata lacks for being published.
func warnIfUnpublishable(ctx context.Context, t *Target) error {
	files := t.artifact.Inputs.Files
	at, found := content.Find(files, r3pk.MetadataPath)
	if t.Format.Name != catalog.Package || !found {
		return nil
	}
	data, err := open.ReadMetadata(ctx, files[at])
	if err != nil {
		return err
	}
	metadata, err := manifest.ParseMetadata(files[at].Source(), data, manifest.Stamp{})
	if err != nil {
		return err
	}
	for _, warning := range metadata.ReleaseWarnings() {
		t.Task.Warn("package-unpublishable", "target %s: %s", t.Name, warning)
	}
	return nil
}
