package r3patch

import "slices"

// OldPaths picks from some paths those of the release that the patch starts from, so
// that no other file need be read. If they are not all there, [Reader.Needs] says so
// of the result.
func (r *Reader) OldPaths(paths []string) (old []string) {
	named := make(map[string]bool, len(r.table.rows))
	for _, row := range r.table.rows {
		named[row.path] = true
		if row.needsOld || row.outcome == removed {
			old = append(old, row.path)
		}
	}
	others := slices.DeleteFunc(slices.Clone(paths), func(path string) bool { return named[path] })
	slices.Sort(others)
	kept := r.table.kept.Pick(others)
	if int64(len(kept)) != r.table.keptFiles {
		return old
	}
	return append(old, kept...)
}
