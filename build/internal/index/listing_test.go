package index

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/r3build/r3build/internal/test/testtree"
)

func listedIndex(versions ...[]Member) *Index {
	x := &Index{}
	for i, members := range versions {
		r := x.Ensure(fmt.Sprint("1.", i))
		r.Files = []File{{Target: "mod", Format: "zip", Download: Download{URL: "mod.zip"}}}
		r.Listings = []Listing{{Target: "mod", Members: members}}
	}
	return x
}

func TestListingsAreStoredAsDifferences(t *testing.T) {
	kept := Member{"a/kept file", 1, 0xabc}
	x := listedIndex([]Member{kept, {"b", 2, 2}, {"c", 3, 3}}, []Member{kept, {"b", 2, 9}}, []Member{{"a", 0, 0}, kept, {"c", 3, 3}})
	data := x.Marshal()
	if n := strings.Count(string(data), "00000abc 1 a/kept file"); n != 1 {
		t.Errorf("a file that never changes is stored %d times", n)
	}
	read, err := Parse(data)
	testtree.Check(t, err)
	for i, r := range read.Releases {
		if diff := cmp.Diff(x.Releases[i].Listings, r.Listings); diff != "" {
			t.Error(diff)
		}
	}
}

func TestAListingWithNoStartIsDropped(t *testing.T) {
	data := string(listedIndex([]Member{{"a", 1, 1}}, []Member{{"a", 1, 1}, {"b", 1, 1}}).Marshal())
	read, err := Parse([]byte(strings.Replace(data, `"since": "1.0"`, `"since": "0.5"`, 1)))
	testtree.Check(t, err)
	if got := read.Find("1.1").Listing("mod"); got != nil {
		t.Errorf("half a listing is taken for whole: %v", got)
	}
}

func TestAMemberCannotLeadOutOfTheFolder(t *testing.T) {
	_, err := Parse(listedIndex([]Member{{"../a", 1, 1}}).Marshal())
	testtree.Refused(t, err, "unsafe path")
}
