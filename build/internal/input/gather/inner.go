package gather

import (
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/manifest"
)

// The sizes of an inner archive's blocks, unless the user has set others.
const (
	innerBlockSize = 64 << 10
	innerChunkSize = 1 << 20
)

// isInnerArchive reports whether the target is a solid archive that another one holds.
func (t *Gatherer) isInnerArchive() bool { return t.Format.Solid && !t.Format.IsPackage && t.isHeld() }

// planForDeltas returns the options for an inner archive. A delta sees only its
// compressed bytes, in which an edit changes the rest of a block, and the game decodes
// a block to read any file in it. So its blocks are small, and are cut at places that
// other files cannot shift.
func planForDeltas(opts formats.Options, profile manifest.Profile) formats.Options {
	if !profile.Smallest {
		return opts // its blocks are of that kind already, and it is never released
	}
	opts.Smallest = false
	if profile.BlockSizeSet {
		return opts
	}
	opts.BlockSize = innerBlockSize
	if !profile.ChunkSizeSet {
		opts.ChunkSize = innerChunkSize
	}
	return opts
}
