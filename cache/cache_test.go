package cache

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/internal/test/testtree"
)

func open(t testing.TB) *Cache {
	c, err := Open(t.TempDir())
	testtree.Check(t, err)
	return c
}

func put(t testing.TB, c *Cache, key Key, data string) {
	_, err := c.Put(key, func(w io.Writer) ([]byte, error) {
		_, err := io.WriteString(w, data)
		return []byte("note"), err
	})
	testtree.Check(t, err)
}

func get(c *Cache, key Key) (data, note string, ok bool) {
	var b strings.Builder
	blob, ok := c.Stat(key)
	ok = ok && c.Copy(&b, key, blob) == nil
	return b.String(), string(blob.Note), ok
}

func TestEveryDamageToABlobIsAMiss(t *testing.T) {
	c, key := open(t), Key{1}
	put(t, c, key, "content")
	if data, note, ok := get(c, key); !ok || data != "content" || note != "note" {
		t.Fatal(data, note, ok)
	}
	good := []byte(testtree.ReadFile(t, c.Path(key)))
	for i := range good {
		flipped := slices.Clone(good)
		flipped[i] ^= 1 << (i % 8)
		for _, damaged := range [][]byte{flipped, good[:i], good[i+1:]} {
			testtree.Check(t, os.WriteFile(c.Path(key), damaged, 0o666))
			if _, _, ok := get(c, key); ok {
				t.Fatalf("%q is a hit", damaged)
			}
		}
	}
	testtree.Check(t, os.WriteFile(c.Path(Key{2}), good, 0o666))
	if _, _, ok := get(c, Key{2}); ok {
		t.Error("a blob under another's key is a hit")
	}
}

func TestTrimDropsTheLeastRecentlyUsed(t *testing.T) {
	c := open(t)
	for i := range byte(4) {
		put(t, c, Key{i}, testtree.Noise(0, 1000))
		testtree.Check(t, os.Chtimes(c.Path(Key{i}), time.Time{}, time.Now().Add(time.Duration(i)*time.Minute-time.Hour)))
	}
	c.Stat(Key{0})
	testtree.Check(t, c.Trim(2500))
	for i, want := range []bool{true, false, false, true} {
		if _, _, ok := get(c, Key{byte(i)}); ok != want {
			t.Errorf("blob %d: kept is %t", i, ok)
		}
	}
}

func TestClearLeavesTheUsersFiles(t *testing.T) {
	own := testtree.Tree{"blobs/mine": "x"}
	dir := own.Temp(t)
	c, err := Open(dir)
	testtree.Check(t, err)
	put(t, c, Key{}, "x")
	testtree.Check(t, c.Clear())
	c.Vacate()
	own.Expect(t, testtree.ReadDir(t, dir))
}

func TestSum(t *testing.T) {
	for _, size := range []int{0, 1, PartSize, PartSize + 1, 4 * PartSize, 9*PartSize - 1} {
		data := testtree.Noise(size, size)
		want := Digest{Size: int64(size), Hash: xxh3.HashString(data)}
		for at := 0; at < size && size > PartSize; at += PartSize {
			want.Parts = append(want.Parts, xxh3.HashString(data[at:min(size, at+PartSize)]))
		}
		got, err := Sum(strings.NewReader(data))
		testtree.Check(t, err)
		c, hashes := open(t), new(Hashes)
		hashes.Add(7, got)
		testtree.Check(t, c.SaveHashes("tree", hashes))
		got, _ = c.LoadHashes("tree").Get(7)
		if got.Size != want.Size || got.Hash != want.Hash || !slices.Equal(got.Parts, want.Parts) {
			t.Errorf("size %d: got %v, want %v", size, got, want)
		}
	}
}

func TestLockWaitsAndSaysSo(t *testing.T) {
	c := open(t)
	first, err := c.Lock(t.Context(), "project", nil)
	testtree.Check(t, err)
	other, err := c.Lock(t.Context(), "another project", nil)
	testtree.Check(t, err)
	other.Unlock()

	ctx, cancel := context.WithCancel(t.Context())
	if _, err := c.Lock(ctx, "project", func() error { cancel(); return nil }); !errors.Is(err, context.Canceled) {
		t.Fatalf("while it is held: %v", err)
	}
	second, err := c.Lock(t.Context(), "project", func() error { first.Unlock(); return nil })
	testtree.Check(t, err)
	second.Unlock()
}

// FuzzFiles puts the same bytes in the place of each kind of file.
func FuzzFiles(f *testing.F) {
	c, key := open(f), Key{1}
	put(f, c, key, "content")
	testtree.Check(f, c.Save("name", []byte("data")))
	note, _ := c.notePath("name")
	var hashes Hashes
	hashes.Add(1, Digest{Size: PartSize + 1, Parts: []uint64{2, 3}})
	goodBlob, goodNote := []byte(testtree.ReadFile(f, c.Path(key))), []byte(testtree.ReadFile(f, note))
	for _, seed := range [][]byte{goodBlob, goodNote, hashes.data} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		testtree.Check(t, errors.Join(os.WriteFile(c.Path(key), data, 0o666), os.WriteFile(note, data, 0o666), c.Save("hashes tree", data)))
		if _, _, ok := get(c, key); ok != bytes.Equal(data, goodBlob) {
			t.Errorf("the blob is a hit: %t", ok)
		}
		if ok := c.Load("name") != nil; ok != bytes.Equal(data, goodNote) {
			t.Errorf("the note is a hit: %t", ok)
		}
		loaded := c.LoadHashes("tree")
		for _, slot := range loaded.slots {
			if slot == 0 {
				continue
			}
			if d, ok := loaded.Get(loaded.identityBefore(int(slot) * wordSize)); !ok || d.Size > PartSize && int64(len(d.Parts)) != (d.Size-1)/PartSize+1 {
				t.Errorf("a digest of %d bytes has %d parts", d.Size, len(d.Parts))
			}
		}
	})
}

func TestHashesAreFoundHoweverManyThereAre(t *testing.T) {
	c, err := Open(t.TempDir())
	testtree.Check(t, err)
	const count = 1000
	added := &Hashes{}
	for i := range uint64(count) {
		added.Add(i<<(i%50), Digest{Size: 1, Hash: i << (i % 50)})
	}
	testtree.Check(t, c.SaveHashes("tree", added))
	for _, hashes := range []*Hashes{added, c.LoadHashes("tree")} {
		for i := range uint64(count) {
			if d, ok := hashes.Get(i << (i % 50)); !ok || d.Hash != i<<(i%50) {
				t.Fatalf("file %d gives %v, %t", i, d, ok)
			}
		}
		if _, ok := hashes.Get(1<<63 + 1); ok {
			t.Error("a file that was never added is found")
		}
	}
}
