// Package split cuts a list of files into blocks at places that stay put when
// files are added, removed or resized.
//
// Each file's path gives the boundary before it a rank. A run that is too large
// is cut at its highest boundary, and so are its halves in turn. Whether a
// boundary is used thus depends only on the files between it and the nearest
// higher ones, so a change moves the cuts next to it and no others.
package split

import (
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/formats"
)

// An Item is a file to place.
type Item struct {
	Size int64
	Rank uint64
}

// Rank returns the rank of the boundary before the file at path.
func Rank(path string) uint64 { return xxh3.HashString(path) }

// Runs returns where each run ends. A run is one item, or at most limit bytes.
func Runs(items []Item, limit int64) []int {
	if len(items) == 0 {
		return nil
	}
	before := make([]int64, len(items)+1) // the total size of the items before each
	for i, item := range items {
		before[i+1] = before[i] + item.Size
	}
	// The stack holds the boundaries that have not yet met a higher one to
	// their right. Below each lies the nearest higher one to its left.
	cut := make([]bool, len(items))
	stack := []int{0}
	for i := 1; i <= len(items); i++ {
		for len(stack) > 1 && (i == len(items) || items[i].Rank > items[stack[len(stack)-1]].Rank) {
			top := stack[len(stack)-1]
			left := stack[len(stack)-2]
			cut[top] = before[i]-before[left] > limit
			stack = stack[:len(stack)-1]
		}
		stack = append(stack, i)
	}
	var ends []int
	for i, isCut := range cut {
		if isCut {
			ends = append(ends, i)
		}
	}
	return append(ends, len(items))
}

// Groups cuts the numbered files, in the order given, into runs.
func Groups(files []formats.File, order []int, limit int64) [][]int {
	// Counting a little for each file bounds how many empty ones share a run.
	const overhead = 64
	items := make([]Item, len(order))
	for n, i := range order {
		items[n] = Item{files[i].Size + overhead, Rank(files[i].Path)}
	}
	var groups [][]int
	start := 0
	for _, end := range Runs(items, limit) {
		groups = append(groups, order[start:end])
		start = end
	}
	return groups
}

// Chunks cuts one file into pieces of at most size bytes.
func Chunks(files []formats.File, file int, size int64) []formats.Piece {
	var pieces []formats.Piece
	end := files[file].Size
	for at := int64(0); at < end; at += size {
		pieces = append(pieces, formats.Piece{File: file, Offset: at, Size: min(size, end-at)})
	}
	return pieces
}

// Whole returns a piece for each of the numbered files.
func Whole(files []formats.File, group []int) []formats.Piece {
	pieces := make([]formats.Piece, len(group))
	for n, i := range group {
		pieces[n] = formats.Piece{File: i, Size: files[i].Size}
	}
	return pieces
}

// Revise returns blocks in which each that holds a changed file is made anew from its
// files' present sizes. It returns nil if such a file was not whole in one block, or if a
// block would grow past limit.
func Revise(blocks []formats.Block, before, files []formats.File, changed []int, limit int64, remake func([]formats.Piece) formats.Block) []formats.Block {
	revised, found := slices.Clone(blocks), 0
	for n, block := range blocks {
		holds := 0
		for _, piece := range block.Pieces {
			if !slices.Contains(changed, piece.File) {
				continue
			}
			if piece.Size != before[piece.File].Size {
				return nil
			}
			holds++
		}
		if holds == 0 {
			continue
		}
		pieces := make([]formats.Piece, len(block.Pieces))
		for i, piece := range block.Pieces {
			pieces[i] = formats.Piece{File: piece.File, Size: files[piece.File].Size}
		}
		revised[n] = remake(pieces)
		if revised[n].Size() > max(limit, block.Size()) {
			return nil
		}
		found += holds
	}
	if found != len(changed) {
		return nil
	}
	return revised
}
