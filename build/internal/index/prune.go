package index

import "slices"

// Prune takes out of the release each download that keep refuses. Keep may change
// the download that it is given.
func (r *Release) Prune(keep func(*Download) bool) {
	for _, d := range r.Downloads() {
		if !keep(d) {
			d.URL = ""
		}
	}
	r.Files = slices.DeleteFunc(r.Files, func(f File) bool { return f.URL == "" })
	r.Deltas = slices.DeleteFunc(r.Deltas, func(d Delta) bool { return d.URL == "" })
	r.Patches = slices.DeleteFunc(r.Patches, func(p Patch) bool { return p.URL == "" })
	r.Folders = slices.DeleteFunc(r.Folders, func(f Folder) bool { return len(r.FolderFiles(f.Target)) == 0 })
	r.Listings = slices.DeleteFunc(r.Listings, func(l Listing) bool { return len(r.FolderFiles(l.Target)) == 0 })
}
