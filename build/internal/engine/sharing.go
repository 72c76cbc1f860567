package engine

// Targets that deploy into one folder take turns, yet each must know what the others
// deliver: two different files at one path are a mistake, and a file that one target
// drops must stay if another wants it. Previews tell that without building anything.

import (
	"context"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/manifest"
)

// deliveries maps folded paths in a deploy folder's mirror to who delivers them.
type deliveries map[string]delivery

type delivery struct {
	target *Target
	// file is nil for a folder.
	file *content.File
}

// owner names the target that delivers a file at a path, if any does.
func (all deliveries) owner(path string) string {
	if d := all[names.Fold(path)]; d.file != nil {
		return d.target.Name
	}
	return ""
}

func (all deliveries) add(t *Target, f *content.File) {
	key := names.Fold(t.deployment.Prefix + f.Path)
	all[key] = delivery{t, f}
	for dir := path.Dir(key); dir != "." && all[dir].target == nil; dir = path.Dir(dir) {
		all[dir] = delivery{target: t}
	}
}

// clash returns a delivery that cannot exist beside a file at a folded path.
func (all deliveries) clash(key string, f *content.File) (delivery, bool) {
	if d, taken := all[key]; taken {
		return d, d.file == nil || !d.file.Same(f) || d.file.Executable != f.Executable
	}
	for at := strings.LastIndexByte(key, '/'); at > 0; at = strings.LastIndexByte(key[:at], '/') {
		if d, taken := all[key[:at]]; taken {
			return d, d.file != nil
		}
	}
	return delivery{}, false
}

// checkSharing refuses a target that would deliver another file than some other
// target to one path. It returns what those others deliver.
func (s *Session) checkSharing(ctx context.Context, t *Target) (deliveries, error) {
	others := make(deliveries)
	for _, other := range s.all {
		if other != t && other.deployment != nil && other.deployment.SharesWith(t.deployment) {
			for _, f := range s.previewDelivery(ctx, other) {
				others.add(other, f)
			}
		}
	}
	if len(others) == 0 || s.awaitsHook(t) {
		return others, ctx.Err()
	}
	for _, f := range s.previewDelivery(ctx, t) {
		d, clashes := others.clash(names.Fold(t.deployment.Prefix+f.Path), f)
		if clashes && !s.awaitsHook(d.target) {
			return nil, &manifest.Error{
				File:    s.Config.Path,
				Message: fmt.Sprintf("targets %s and %s would deploy different files as %s", t.Name, d.target.Name, filepath.Join(t.deployFolder, f.Path)),
				Hint:    "remove or rename the file in one of them, or leave it out with exclude",
			}
		}
	}
	return others, ctx.Err()
}

// awaitsHook reports whether a hook may yet change a target's files in this run. A
// clash with them is left for that target to find.
func (s *Session) awaitsHook(t *Target) bool {
	return len(t.Before) > 0 && t.last.name == "" && slices.Contains(s.Targets, t)
}

// previewDelivery returns the files that a target would deliver, as far as that can
// be told. What is wrong with the target is reported when it is built.
func (s *Session) previewDelivery(ctx context.Context, t *Target) []*content.File {
	p := s.newPreviewer(ctx, silentRequest)
	if t.DeploysFiles() {
		inputs, _ := p.inputs(t)
		return inputs.Files
	}
	inner, err := p.asInner(t, false)
	if err != nil || inner.Archive == nil {
		return nil
	}
	return []*content.File{inner.Archive.At(path.Base(inner.Name))}
}
