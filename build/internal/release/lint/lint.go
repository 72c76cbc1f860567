// Package lint finds the files that should probably not be in a release.
package lint

import (
	"bytes"
	"context"
	"path"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/pattern"
	"github.com/r3build/r3build/internal/sys/parallel"
	"github.com/r3build/r3build/internal/text/human"
)

// Pointers and keys are short text files, so no other file needs to be read.
const (
	leastRead = 64
	mostRead  = 8 << 10
)

var (
	// privateNames are private whatever they hold.
	privateNames, _ = pattern.Compile([]string{
		".env", ".env.*", "*.env.local", "!.env.example", "!.env.sample", "!.env.template",
		".netrc", "_netrc", ".npmrc", ".pypirc", ".git-credentials", ".ssh/", ".aws/", "r3build.local.toml", "r3build.local.toml.txt",
		"id_rsa", "id_dsa", "id_ecdsa", "id_ed25519", "*.pfx", "*.p12", "*.ppk", "*.snk", "*.kdbx", "*.jks", "*.keystore",
		"credentials.json", "client_secret*.json", "api_key*", "apikey*",
	})
	// keyNames are private if they are as small as a key. Games use these extensions for data too.
	keyNames, _ = pattern.Compile([]string{"*.key", "*.pem"})

	pointerStarts = [][]byte{[]byte("version https://git-lfs.github.com/spec/"), []byte("version https://hawser.github.com/spec/")}
	keyMarks      = [][]byte{[]byte("PRIVATE KEY-----"), []byte("PRIVATE KEY BLOCK-----"), []byte("PuTTY-User-Key-File-"), []byte("encrypted secret key"), []byte("r3build secret key")}
)

// A verdict is what is wrong with a file.
type verdict int

const (
	fine verdict = iota
	pointer
	private
)

// Check warns of Git LFS pointers, and of files that look private, among a target's files.
func Check(ctx context.Context, task work.Task, target string, files []*content.File) error {
	verdicts := make([]verdict, len(files))
	err := parallel.Do(ctx, task.Jobs, len(files), func(i int) error {
		verdicts[i] = judge(ctx, files[i])
		return nil
	})
	found := make(map[verdict][]string)
	for i, v := range verdicts {
		if v != fine {
			found[v] = append(found[v], files[i].Path)
		}
	}
	if paths := found[pointer]; len(paths) > 0 {
		task.Report(diag.Warningf("lfs-pointer", "target %s holds Git LFS pointers in place of the real files: %s", target, human.Some(paths, 5)).
			WithFix("run git lfs pull, or in a pipeline check out with LFS, and release again"))
	}
	if paths := found[private]; len(paths) > 0 {
		task.Report(diag.Warningf("private-file", "target %s holds files that look private: %s", target, human.Some(paths, 5)).
			WithFix("unless players should have them, add them to exclude, and release again with --force before you upload"))
	}
	return err
}

func judge(ctx context.Context, f *content.File) verdict {
	if privateNames.Selects(f.Path) || f.Size <= mostRead && keyNames.Selects(path.Base(f.Path)) {
		return private
	}
	if f.Size < leastRead || f.Size > mostRead {
		return fine
	}
	data, _ := f.Bytes(ctx) // a file that has changed since it was packed cannot be judged
	for _, start := range pointerStarts {
		if bytes.HasPrefix(data, start) {
			return pointer
		}
	}
	for _, mark := range keyMarks {
		if bytes.Contains(data, mark) {
			return private
		}
	}
	return fine
}
