package scan

import "github.com/r3build/r3build/internal/fs/pattern"

// Narrow has a new filter take only what glob matches, unless that is empty, and leave
// out what exclude matches. Both see paths from the root, and come before the
// patterns that the filter has already.
func (f *Filter) Narrow(glob string, exclude []string) (err error) {
	f.ownExclude, err = pattern.Compile(exclude)
	if err != nil || glob == "" {
		return err
	}
	f.glob, err = pattern.Compile([]string{"/" + glob})
	if err != nil {
		return err
	}
	f.wantLitterNamedBy(f.glob)
	var folders []string
	for at, c := range glob {
		if c == '/' {
			folders = append(folders, "/"+glob[:at+1])
		}
	}
	f.globFolders, err = pattern.Compile(folders)
	return err
}

// globReaches reports whether the glob matches a file, or can match something in a
// folder. Folders that it cannot reach are never listed.
func (f *Filter) globReaches(c candidate) bool {
	switch {
	case len(f.glob) == 0:
		return true
	case c.isFolder:
		return c.match(f.globFolders) != nil || f.glob.Selects(c.folder+c.name+"/")
	}
	return f.glob.Selects(c.folder + c.name)
}
