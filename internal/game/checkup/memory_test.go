package checkup

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/r3build/r3build/diag"
)

type mapStore map[string][]byte

func (s mapStore) Load(name string) []byte { return s[name] }

func (s mapStore) Save(name string, data []byte) error {
	s[name] = data
	return nil
}

func TestContentIsReadOnceUntilItIsForgotten(t *testing.T) {
	want := []Fact{{Kind: "a", Text: strings.Repeat("b", 200<<10), Number: 1 << 63}, Problem(Place{1, 2, "c"}, diag.Errorf("d", "e").WithFix("f"))}
	store, reads := make(mapStore), 0
	reader := Reader{Name: "test", Read: func(*File) ([]Fact, error) {
		reads++
		return want, nil
	}}
	run := func(hash uint64, wantedReads int) {
		t.Helper()
		m := &Memory{Store: store, Jobs: 1}
		if diff := cmp.Diff([][]Fact{want}, m.Learn(t.Context(), reader, []*File{{Hash: hash}})); diff != "" || reads != wantedReads {
			t.Errorf("after %d reads: %.200s", reads, diff)
		}
		m.Tidy()
		m.Flush()
	}
	run(1, 1)
	run(1, 1)
	run(2, 2)
	run(1, 2)
	run(3, 3) // which leaves too much unused
	run(1, 4)
	for name, data := range store {
		store[name] = data[:len(data)-1]
	}
	run(1, 5)
}

func TestAReadersPanicIsAnError(t *testing.T) {
	m := &Memory{Store: make(mapStore)}
	m.Learn(t.Context(), Reader{Read: func(*File) ([]Fact, error) { panic("out of range") }}, []*File{{Content: diskFile("a.yaml")}})
	if m.Unread == nil || !strings.Contains(m.Unread.Error(), "a.yaml: out of range") {
		t.Errorf("got %v", m.Unread)
	}
}
