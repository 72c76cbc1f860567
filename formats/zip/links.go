package zip

import (
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/klauspost/compress/zip"

	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/sys/sorting"
	"github.com/r3build/r3build/internal/text/human"
)

// A zip stores a symbolic link as a member whose content is the link's target.
// r3build writes no links, since Windows needs a privilege for them and they can
// lead out of a folder. It follows them, as it does in a source folder: a link
// becomes a copy of the file or folder that it points to in the same zip. A link
// that points to nothing there is left out, with a warning.

const (
	maxLinkHops = 40
	// maxLinkSteps bounds the work, because links to folders that hold more links
	// multiply: a tiny zip could otherwise list billions of files.
	maxLinkSteps = 1 << 19
)

var errTooManyLinks = errors.New("its symbolic links lead to too many files; unpack the zip with another tool")

func isFromUnix(member *zip.File) bool {
	const unix, macOS = 3, 19
	system := member.CreatorVersion >> 8
	return system == unix || system == macOS
}

func isLink(member *zip.File) bool {
	const typeMask, linkType = 0o170000, 0o120000
	const hasUnixMode = 0x8000 // 7-Zip's mark among the DOS attributes
	hasMode := isFromUnix(member) || member.ExternalAttrs&hasUnixMode != 0
	return hasMode && member.ExternalAttrs>>16&typeMask == linkType
}

// A linkResolver replaces the links of one zip.
type linkResolver struct {
	sorted  []item            // by path
	targets map[string]string // of each link, by its path
	steps   int

	copies []item
	broken []string
}

// resolveLinks returns the items with copies in place of the links, and warnings.
func resolveLinks(items []item, decoder *nameDecoder) ([]item, []string, error) {
	r := &linkResolver{targets: make(map[string]string)}
	var files []item
	var links []string
	for _, it := range items {
		if !isLink(it.member) || checkReadable(it.member) != nil {
			files = append(files, it)
			continue
		}
		target, err := readTarget(it.member, decoder)
		if err != nil {
			return nil, nil, fmt.Errorf("the link %s: %w", human.Printable(it.path), err)
		}
		r.targets[it.path] = target
		links = append(links, it.path)
	}
	if len(links) == 0 {
		return items, nil, nil
	}
	r.sorted = sorting.Collect(slices.Values(items), func(a, b item) int { return strings.Compare(a.path, b.path) })
	var followed []string
	for _, link := range links {
		before := len(r.copies)
		if err := r.copyLink(link, link, nil); err != nil {
			return nil, nil, err
		}
		if len(r.copies) > before {
			followed = append(followed, human.Printable(link))
		}
	}
	var warnings []string
	if len(followed) > 0 {
		warnings = append(warnings, "each symbolic link becomes a copy of what it points to: "+human.Some(followed, 3))
	}
	if len(r.broken) > 0 {
		warnings = append(warnings, "symbolic links that loop, or point to no file in the zip, are left out: "+human.Some(r.broken, 3))
	}
	return append(files, r.copies...), warnings, nil
}

func readTarget(member *zip.File, decoder *nameDecoder) (string, error) {
	if member.UncompressedSize64 > names.MaxPath {
		return "", nil
	}
	content, err := openMember(member)
	if err != nil {
		return "", err
	}
	defer content.Close()
	target, err := io.ReadAll(content)
	return decoder.linkTarget(string(target)), err
}

// copyLink copies what a link points to, to the path dest. Above holds the links
// to folders that have been followed to get here.
func (r *linkResolver) copyLink(link, dest string, above []string) error {
	target, ok := r.resolve(link)
	var found []item
	if ok && !names.Within(link, target) && !slices.Contains(above, link) && len(dest) <= names.MaxPath {
		found = r.within(target)
	}
	if len(found) == 0 {
		r.broken = append(r.broken, human.Printable(dest+" (to "+r.targets[link]+")"))
	}
	r.steps += len(found)
	if r.steps > maxLinkSteps {
		return errTooManyLinks
	}
	for _, it := range found {
		copyPath := dest + strings.TrimPrefix(it.path, target)
		if _, isLink := r.targets[it.path]; !isLink {
			r.copies = append(r.copies, item{path: copyPath, member: it.member})
		} else if err := r.copyLink(it.path, copyPath, append(above, link)); err != nil {
			return err
		}
	}
	return nil
}

// resolve follows every link on a path. It fails if the path leaves the zip.
func (r *linkResolver) resolve(link string) (string, bool) {
	resolved := "."
	pending := strings.Split(link, "/")
	for hops := 0; len(pending) > 0; {
		next := path.Join(resolved, pending[0])
		pending = pending[1:]
		r.steps++
		target, isLink := r.targets[next]
		switch {
		case next == ".." || len(next) > names.MaxPath:
			return "", false
		case !isLink:
			resolved = next
		case hops == maxLinkHops || target == "" || path.IsAbs(target):
			return "", false
		default:
			hops++
			pending = append(strings.Split(target, "/"), pending...)
		}
	}
	return resolved, resolved != "."
}

// within returns the item at a path, or else the items in the folder of that path.
func (r *linkResolver) within(target string) []item {
	search := func(path string) (int, bool) {
		return slices.BinarySearchFunc(r.sorted, path, func(it item, path string) int { return strings.Compare(it.path, path) })
	}
	if at, found := search(target); found {
		return r.sorted[at : at+1]
	}
	start, _ := search(target + "/")
	end, _ := search(target + string('/'+1))
	return r.sorted[start:end]
}
