package scan

import (
	"cmp"
	"slices"

	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/pattern"
	"github.com/r3build/r3build/internal/text/human"
)

// Litter is what the default rules leave out. Leaving out real content is a kind
// of loss, so each rule matches only the kind of thing that its program makes: an
// editor's backup is never a folder, and Vim's probe is always empty.
var (
	// A worktree's or a submodule's .git is a file.
	versionControl = mustCompile(".git", ".hg/", ".svn/", ".bzr/", ".jj/")

	ownRecords  = mustCompile(".r3build*")
	ownSettings = mustCompile("r3build.toml", "r3build.local.toml", "r3build.key")

	// Nobody needs to be told that these are left out. A backup is not among them, as
	// it holds someone's file. Init writes a .gitignore, so every project has one.
	obviousLitter = slices.Concat(versionControl, ownRecords, ownSettings, mustCompile(".gitignore"))

	litterOfAnyKind = slices.Concat(versionControl, ownRecords, mustCompile(
		".github/", ".idea/", ".vs/", ".vscode/", "__MACOSX/", "*.r3build-backup",
	))

	litterFiles = slices.Concat(ownSettings, mustCompile(
		// Tools' own files.
		".gitignore", ".gitattributes", ".gitmodules", ".gitkeep", ".ninja_*",
		// What editors leave while saving.
		"*~", "*.swp", "*.swo", "*.swx", ".#*", `\#*\#`, "~$*", ".~lock.*", "*.tmp", "*.crswap", "*.kate-swp", ".goutputstream-*",
		"*___jb_tmp___", "*___jb_old___", "*.blend1", "*.blend2", "*.blend@",
		// What systems leave.
		"Thumbs.db", "ehthumbs.db", "desktop.ini", ".DS_Store", "._*", ".directory",
		// A file's NTFS streams become files of their own when Explorer copies it to
		// WSL. Seen from Windows, their colon is U+F03A.
		"*:Zone.Identifier", "*\uf03aZone.Identifier", "*:SmartScreen", "*:com.dropbox.attrs", "*:com.dropbox.attributes",
	))

	// Vim makes this file to see whether it may write in a folder.
	litterIfEmpty = mustCompile("4913")

	allLitter = slices.Concat(litterOfAnyKind, litterFiles, litterIfEmpty)
)

func mustCompile(patterns ...string) pattern.List {
	list, err := pattern.Compile(patterns)
	if err != nil {
		panic(err)
	}
	return list
}

// litterRule returns the default rule that matches a candidate, or nil.
func litterRule(c candidate) *pattern.Rule {
	if rule := litterOfAnyKind.Match("", c.name, c.isFolder); rule != nil || c.isFolder {
		return rule
	}
	if rule := litterFiles.Match("", c.name, false); rule != nil || !c.isEmpty {
		return rule
	}
	return litterIfEmpty.Match("", c.name, false)
}

// IsLitter reports whether a file or folder of this name may be left out by default.
func IsLitter(name string, isFolder bool) bool {
	return litterRule(candidate{name: names.Fold(name), isFolder: isFolder, isEmpty: true}) != nil
}

// IsObviousLitter reports whether nobody needs to be told that this is left out.
func IsObviousLitter(name string, isFolder bool) bool {
	return obviousLitter.Match("", names.Fold(name), isFolder) != nil
}

// DescribeLitter returns one line that tells of some litter, or "" if there is none.
// It names one path for each rule first, so that a hundred .DS_Store files cannot
// hide the one file that the user wanted.
func DescribeLitter(litter []LeftOut) string {
	const mostShown = 8
	var firsts, repeats []string
	seenPaths := make(map[string]bool)
	seenRules := make(map[string]bool)
	for _, left := range litter {
		path := cmp.Or(left.Disk, left.Path)
		switch {
		case seenPaths[path]:
		case seenRules[left.Verdict.Rule]:
			repeats = append(repeats, path)
		default:
			firsts = append(firsts, path)
		}
		seenPaths[path] = true
		seenRules[left.Verdict.Rule] = true
	}
	if len(firsts) == 0 {
		return ""
	}
	return "left out by default: " + human.Some(append(firsts, repeats...), max(mostShown, len(firsts)))
}
