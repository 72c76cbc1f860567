// Package launcher shares a mod's settings file with a launcher that rewrites the deployed
// copy, as Reloaded-II does with ModConfig.json whenever a game is ticked.
//
// The record keeps the text that the mod had at the last deployment. What differs from
// that in the deployed file is the launcher's doing, and what differs in the source is
// the author's. The deployed file gets both.
package launcher

import (
	"context"
	"fmt"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/output/mirror"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/internal/text/jsontext"
	"github.com/r3build/r3build/internal/text/textfile"
)

// maxSize is far more than any such file holds.
const maxSize = 1 << 20

// rewritten holds the names of the files that launchers rewrite.
var rewritten = func() (names []string) {
	for _, g := range games.All() {
		if g.Rewritten != "" {
			names = append(names, g.Rewritten)
		}
	}
	return names
}()

// Rewrites reports whether a launcher rewrites the deployed file at a path with slashes.
func Rewrites(file string) bool {
	name := path.Base(file)
	return slices.ContainsFunc(rewritten, func(other string) bool { return strings.EqualFold(name, other) })
}

// An Edit is a deployed file that a launcher has changed.
type Edit struct {
	// Deployed is its path on the disk.
	Deployed string
	// Source is as in [mirror.Basis].
	Source string
	// Keys are those that the launcher has given another value than the source has.
	Keys []string

	basis, now *jsontext.Object
}

// read returns a claimed file as it is now, or nil if it is not a JSON object.
func read(m *mirror.Mirror, c mirror.Claimed) (*content.File, *jsontext.Object) {
	disk := m.Disk(c.Path)
	if stamp, err := filestat.Stat(disk); err != nil || stamp.Size > maxSize || filestat.IsLink(disk) {
		return nil, nil
	}
	data, err := os.ReadFile(disk)
	if err != nil {
		return nil, nil
	}
	object, err := jsontext.Parse(textfile.Decode(data))
	if err != nil {
		return nil, nil
	}
	return content.FromBytes(c.Path, data, disk), object
}

// differingKeys leaves out the empty values with which a launcher fills in its own layout.
func differingKeys(source, deployed *jsontext.Object) []string {
	return slices.DeleteFunc(deployed.Keys(), func(key string) bool {
		ours, theirs := source.Get(key), deployed.Get(key)
		return ours.Equal(theirs) || ours.IsBlank() && theirs.IsBlank()
	})
}

// Merge makes an item keep the launcher's changes to the file that it replaces, and
// returns those. Source is as in [mirror.Basis].
func Merge(ctx context.Context, m *mirror.Mirror, item *mirror.Item, source string) (Edit, error) {
	if item.Size > maxSize {
		return Edit{}, nil
	}
	data, err := item.File.Bytes(ctx)
	if err != nil {
		return Edit{}, err
	}
	ours, err := jsontext.Parse(textfile.Decode(data))
	if err != nil {
		return Edit{}, nil //nolint:nilerr // the launcher cannot read it either, and it is deployed as it is
	}
	item.Basis = mirror.Basis{Text: ours.Text, Source: source}
	c, isClaimed, err := m.Claim(item.Path)
	if !isClaimed {
		return Edit{}, err
	}
	// An earlier r3build kept no basis, but may have written what the source still has.
	if c.Basis.Text == "" && c.Hash == item.Hash {
		c.Basis = item.Basis
	}
	basis, err := jsontext.Parse(c.Basis.Text)
	file, merged := read(m, c)
	if err != nil || file == nil {
		return Edit{}, nil //nolint:nilerr // with nothing to compare, a changed file becomes a backup
	}
	deployedText := merged.Text
	for _, key := range slices.Concat(ours.Keys(), basis.Keys()) {
		if !ours.Get(key).Equal(basis.Get(key)) {
			merged.Set(key, jsontext.Merge(basis.Get(key), ours.Get(key), merged.Get(key)))
		}
	}
	if err := m.Accept(c.Path, file); err != nil {
		return Edit{}, err
	}
	keys := differingKeys(ours, merged)
	if len(keys) == 0 {
		return Edit{}, nil
	}
	if merged.Text != deployedText {
		file = content.FromBytes(item.Path, []byte(merged.Text), item.File.Source())
	}
	item.File, item.Size, item.Hash = file, file.Size, file.Hash
	return Edit{Deployed: m.Disk(c.Path), Source: source, Keys: keys}, nil
}

// Edits returns the files of a mirror that a launcher has changed since they were deployed,
// or before. With accept, all that it has rewritten count as r3build's from then on.
func Edits(m *mirror.Mirror, accept bool) (edits []Edit, _ error) {
	claims, err := m.Claims()
	if err != nil {
		return nil, err
	}
	for _, c := range claims {
		if !Rewrites(c.Path) {
			continue
		}
		file, now := read(m, c)
		if file == nil {
			continue
		}
		if accept {
			if err := m.Accept(c.Path, file); err != nil {
				return nil, err
			}
		}
		basis, err := jsontext.Parse(c.Basis.Text)
		if err != nil {
			continue
		}
		if keys := differingKeys(basis, now); len(keys) > 0 {
			edits = append(edits, Edit{Deployed: m.Disk(c.Path), Source: c.Basis.Source, Keys: keys, basis: basis, now: now})
		}
	}
	return edits, nil
}

// StartsFrom reports whether the launcher changed a file that was deployed with some content.
func (e Edit) StartsFrom(data []byte) bool { return e.basis.Text == textfile.Decode(data) }

// Values returns the changed keys with their values, for a message.
func (e Edit) Values() string {
	changed, _ := jsontext.Parse("{}") // it is valid
	for _, key := range e.Keys {
		changed.Set(key, e.now.Get(key))
	}
	return changed.Text
}

// CopyTo makes the launcher's changes in a source file, unless dryRun, and returns the
// keys that it lacked. Where the author has changed the same value since, theirs stays.
func (e Edit) CopyTo(source string, dryRun bool) (keys []string, _ error) {
	draft, err := textfile.OpenDraft(source)
	if err != nil {
		return nil, err
	}
	object, err := jsontext.Parse(draft.Text)
	if err != nil {
		return nil, fmt.Errorf("%s cannot be read, so nothing is copied into it: %w", source, err)
	}
	for _, key := range e.Keys {
		ours := object.Get(key)
		if merged := jsontext.Merge(e.basis.Get(key), ours, e.now.Get(key)); !merged.Equal(ours) {
			object.Set(key, merged)
			keys = append(keys, key)
		}
	}
	if len(keys) == 0 || dryRun {
		return keys, nil
	}
	draft.Text = object.Text
	return keys, draft.Save()
}
