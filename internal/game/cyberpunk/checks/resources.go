package checks

import (
	"bytes"
	"errors"
	"io"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/cr2w"
	"github.com/r3build/r3build/formats/rdar"
	"github.com/r3build/r3build/internal/game/checkup"
	"github.com/r3build/r3build/internal/sys/kraken"
	"github.com/r3build/r3build/internal/text/human"
)

// The kinds of fact about paths. Each has the path as it was written, if that is known, and
// its hash.
const (
	// mentioned is a path that a resource or a tweak refers to.
	mentioned = "m"
	// required is one that an .xl file needs, and that may be the game's.
	required = "required"
	// added is one that an .xl file adds to the game, and so expects of the mod itself.
	added = "added"
	// alias is one that an .xl file creates.
	alias = "alias"
	// named is one that is not needed, and only gives a name to a hash.
	named = "n"
	// compressed says that a resource has buffers that were not read.
	compressed = "compressed"
)

// pathFact returns a fact about a path. Its hash is 0 if the game would have no use for it.
func pathFact(kind, path string) checkup.Fact {
	hash, _ := rdar.Hash(path)
	return checkup.Fact{Kind: kind, Text: path, Number: hash}
}

// mayLink is false for pictures, sounds and films, which are most of a mod's bytes.
func mayLink(f *checkup.File) bool {
	return !f.Is(".xbm", ".mlmask", ".texarray", ".cubemap", ".wem", ".bnk", ".opuspak", ".bk2")
}

func resourceReader(mod *checkup.Mod) checkup.Reader {
	return checkup.Reader{Name: "resources " + mod.Decompressor, Read: func(f *checkup.File) ([]checkup.Fact, error) {
		return readResource(f, mod.Decompress)
	}}
}

func readResource(f *checkup.File, decompress cr2w.Decompressor) ([]checkup.Fact, error) {
	// Reading a small file in one go is cheaper than reading its parts.
	const small = 128 << 10
	var content io.ReaderAt = f
	if f.Size <= small {
		data, err := f.Bytes()
		if err != nil {
			return nil, err
		}
		content = bytes.NewReader(data)
	}
	var libraryErr error
	watched := decompress
	if decompress != nil {
		watched = func(stream []byte, size int) ([]byte, error) {
			plain, err := decompress(stream, size)
			if errors.Is(err, kraken.ErrNoHelper) {
				libraryErr = err
			}
			return plain, err
		}
	}
	links, err := cr2w.ReadLinks(content, f.Size, watched)
	switch {
	case libraryErr != nil:
		return nil, libraryErr
	case errors.Is(err, formats.ErrUnknown):
		return nil, nil
	case errors.Is(err, formats.ErrDamaged):
		return []checkup.Fact{damage("this resource cannot be read: " + err.Error())}, nil
	case err != nil:
		return nil, err
	}
	return linkFacts(links), nil
}

func damage(message string) checkup.Fact {
	return checkup.Problem(checkup.Place{}, diag.Warningf("damaged-resource", "%s", message).WithFix("save it again in WolvenKit, or take it from a backup"))
}

func linkFacts(links *cr2w.Links) (facts []checkup.Fact) {
	isEmbedded := make(map[uint64]bool)
	for _, path := range links.Embedded {
		isEmbedded[pathFact(named, path).Number] = true
	}
	for _, ref := range links.References {
		fact := checkup.Fact{Kind: mentioned, Number: ref.Hash}
		if ref.Path != "" {
			fact = pathFact(mentioned, ref.Path)
		}
		// Where the components themselves were read, they say what is needed.
		if ref.IsPreload && links.Skipped+links.Damaged == 0 {
			fact.Kind = named
		}
		if !isEmbedded[fact.Number] {
			facts = append(facts, fact)
		}
	}
	if links.Skipped > 0 {
		facts = append(facts, checkup.Fact{Kind: compressed})
	}
	if links.Damaged > 0 {
		facts = append(facts, damage("a compressed part of this resource cannot be decoded"))
	}
	return facts
}

// reportUnread says once what went unchecked for want of a library.
func reportUnread(mod *checkup.Mod, files []*checkup.File, facts [][]checkup.Fact) {
	count := 0
	for i := range files {
		if n := len(facts[i]); n > 0 && facts[i][n-1].Kind == compressed {
			count++
		}
	}
	if count > 0 {
		mod.ReportCause("kraken", nil, diag.Notef("unchecked-buffers", "the materials and components in %s were not checked, since they are compressed and there is no Kraken library", human.Count(count, "resource")).
			WithFix("on Windows, install the game; elsewhere, name a library such as WolvenKit's libkraken.so with --kraken or R3BUILD_KRAKEN"))
	}
}

// normal returns a path as the game hashes it.
func normal(path string) string {
	name := strings.ToLower(strings.ReplaceAll(strings.Trim(path, `'" /\`), "/", `\`))
	for strings.Contains(name, `\\`) {
		name = strings.ReplaceAll(name, `\\`, `\`)
	}
	return name
}

func topFolder(name string) string {
	top, _, isInFolder := strings.Cut(name, `\`)
	if !isInFolder {
		return ""
	}
	return top
}

// split returns a name's folder, with its final backslash, and the rest.
func split(name string) (folder, base string) {
	at := strings.LastIndexByte(name, '\\') + 1
	return name[:at], name[at:]
}
