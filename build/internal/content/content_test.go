package content

import (
	"errors"
	"io"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/test/testtree"
)

func measured(t *testing.T, data string) *File {
	f := &File{Path: "file", Disk: filepath.Join(testtree.Tree{"file": data}.Temp(t), "file")}
	testtree.Check(t, f.Measure(t.Context()))
	return f
}

func TestAnyPiecesAreReadWithAnyBuffer(t *testing.T) {
	data := testtree.Noise(1, 5*cache.PartSize+123)
	files := []*File{measured(t, data), FromBytes("memory", []byte(data), "")}
	random := rand.New(rand.NewPCG(1, 1))
	for range 50 {
		var pieces []formats.Piece
		var want, got strings.Builder
		for range 3 {
			start := random.IntN(len(data))
			end := start + random.IntN(len(data)-start+1)
			pieces = append(pieces, formats.Piece{File: random.IntN(2), Offset: int64(start), Size: int64(end - start)})
			want.WriteString(data[start:end])
		}
		r := NewReader(t.Context(), files, pieces)
		_, err := io.CopyBuffer(&got, r, make([]byte, 100+random.IntN(3*cache.PartSize)))
		r.Close()
		if err != nil || got.String() != want.String() {
			t.Fatalf("the pieces %v were misread: %v", pieces, err)
		}
	}
}

func TestNoChangedByteIsHandedOut(t *testing.T) {
	data := testtree.Noise(1, 3*cache.PartSize)
	for name, now := range map[string]string{
		"edited":  data[:2*cache.PartSize] + testtree.Noise(2, cache.PartSize),
		"cut off": data[:len(data)-1],
	} {
		f := measured(t, data)
		testtree.Tree{"file": now}.Write(t, filepath.Dir(f.Disk))
		var got strings.Builder
		err := f.CopyTo(t.Context(), &got)
		if _, changed := errors.AsType[*ChangedError](err); !changed || !strings.HasPrefix(data, got.String()) {
			t.Errorf("a file that was %s gave %d bytes and %v", name, got.Len(), err)
		}
	}
}

func TestRetryIsOnlyForChangedFiles(t *testing.T) {
	changing, other := &File{}, errors.New("another failure")
	outcomes := []error{&ChangedError{changing}, &ChangedError{changing}, other, nil}
	invalidated := 0
	err := Retry(t.Context(), func(*File) { invalidated++ }, func() error {
		outcome := outcomes[0]
		outcomes = outcomes[1:]
		return outcome
	})
	if !errors.Is(err, other) || invalidated != 2 {
		t.Errorf("got %v after %d invalidations", err, invalidated)
	}
}

func TestPathsThatCannotExistTogetherAreRefused(t *testing.T) {
	for _, paths := range []string{"a a", "A a", "a a/b", "d/A d/B/c d/a", "d/A d/B/c d/a/e", "D/x E/y d/x"} {
		var files []*File
		for path := range strings.FieldsSeq(paths) {
			files = append(files, &File{Path: path})
		}
		files[len(files)-1].From = "the last"
		for _, set := range []names.Set{{}, {FoldersMerge: true}} {
			testtree.Refused(t, CheckPaths(files, set), "the last", "rename or exclude")
		}
	}
}
