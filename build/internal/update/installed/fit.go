package installed

import (
	"context"
	"path"
	"regexp"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/game/games"
)

// commonplace matches the folded names that unrelated mods have in common.
var commonplace = regexp.MustCompile(`^(?:` +
	`(?:read[ _-]?me|licen[cs]e|copying|notice|change[ _-]?log|changes|credits|preview|icon|thumbnail)(?:\.(?:md|txt|rtf|pdf|html|png|jpg|jxl|webp))?` +
	`|package\.toml|modconfig\.json|info\.json|meta\.ini|\.keep|\.gitkeep|\.ds_store|thumbs\.db|desktop\.ini)$`)

// IsCommonplace reports whether unrelated mods may well both have a file at a path.
func IsCommonplace(file string) bool {
	return commonplace.MatchString(names.Fold(path.Base(file))) || games.IsBookkeeping(file)
}

// A Member is what a release says of one of its files.
type Member struct {
	Path string
	Size int64
	// Sum is the XXH3 of the content or, with IsCRC, the CRC-32 that a zip has.
	Sum   uint64
	IsCRC bool
}

// MembersOf returns the members that hashed files would be.
func MembersOf(files []*content.File) []Member {
	members := make([]Member, len(files))
	for i, f := range files {
		members[i] = Member{Path: f.Path, Size: f.Size, Sum: f.Hash}
	}
	return members
}

// describes reports whether a hashed file has a member's content.
func (f *Folder) describes(ctx context.Context, m Member, file *content.File) (bool, error) {
	if m.Size != file.Size || !m.IsCRC {
		return m.Size == file.Size && m.Sum == file.Hash, nil
	}
	crc, err := f.crc(ctx, file)
	return uint64(crc) == m.Sum, err
}

// An Entry is a member, with what the folder has at its path.
type Entry struct {
	Member
	// File is nil if there is none. IsSame is set if it has the member's content.
	File   *content.File
	IsSame bool
}

// A Fit says how the folder compares with one version of one download.
type Fit struct {
	Target, Version string
	Entries         []Entry

	byKey map[string]*Entry
	// These hold folded paths, and leave out the files that an updater does not install.
	same, present, missing set
}

type set map[string]bool

func (s set) contains(other set) bool {
	for key := range other {
		if !s[key] {
			return false
		}
	}
	return true
}

func (s set) hasTelling() bool {
	for key := range s {
		if !IsCommonplace(key) {
			return true
		}
	}
	return false
}

// Compare holds the folder against the members of a download.
func (f *Folder) Compare(ctx context.Context, target, version string, members []Member) (*Fit, error) {
	paths := make([]string, len(members))
	for i, m := range members {
		paths[i] = m.Path
	}
	found, err := f.Read(ctx, paths)
	if err != nil {
		return nil, err
	}
	fit := &Fit{
		Target: target, Version: version, Entries: make([]Entry, len(members)),
		byKey: make(map[string]*Entry), same: set{}, present: set{}, missing: set{},
	}
	for i, m := range members {
		entry := &fit.Entries[i]
		entry.Member = m
		if at, isThere := content.Find(found, m.Path); isThere {
			entry.File = found[at]
			if entry.IsSame, err = f.describes(ctx, m, entry.File); err != nil {
				return nil, err
			}
		}
		fit.count(entry)
	}
	return fit, nil
}

func (fit *Fit) count(entry *Entry) {
	key := names.Fold(entry.Path)
	fit.byKey[key] = entry
	switch {
	case games.IsBookkeeping(entry.Path):
	case entry.File == nil:
		fit.missing[key] = true
	case entry.IsSame:
		fit.present[key] = true
		fit.same[key] = true
	default:
		fit.present[key] = true
	}
}

// IsExact reports whether the folder has all of the download, unchanged.
func (fit *Fit) IsExact() bool { return len(fit.missing) == 0 && len(fit.same) == len(fit.present) }

// Present counts the download's files that are there, changed or not, and all of them.
func (fit *Fit) Present() (present, all int) {
	return len(fit.present), len(fit.present) + len(fit.missing)
}

// IsRecognized reports whether some content in the folder can only be this mod's.
func (fit *Fit) IsRecognized() bool {
	return fit.same.hasTelling() || len(fit.same) > 0 && fit.IsExact()
}
