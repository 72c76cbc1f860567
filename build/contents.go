package build

import (
	"context"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/project/download"
	"github.com/r3build/r3build/build/internal/release"
)

// Contents tells what a release would hold if it were made now.
type Contents struct {
	// Since is the version that it was compared with, if any.
	Since     string         `json:"since,omitempty"`
	Downloads []DownloadFile `json:"downloads"`
	// LeftOut lists the project's files and folders that no download has anything of.
	LeftOut []Unpacked `json:"left_out"`
}

// A DownloadFile is a download, or a file in one.
type DownloadFile struct {
	Path string `json:"path"`
	// Size is before compression and conversion.
	Size int64 `json:"size"`
	// From is its source, from the project's folder if it is in there.
	From string `json:"from,omitempty"`
	// Target is set for an archive that a target makes.
	Target string `json:"target,omitempty"`
	// Change is "added", "changed", "removed" or empty. What a converter makes is never
	// called changed, since no tool is run.
	Change string `json:"change,omitempty"`
	// Files is not nil for an archive.
	Files []DownloadFile `json:"files,omitzero"`
}

// Unpacked is a file, or with a final slash a folder, that is in no download.
type Unpacked struct {
	Path   string `json:"path"`
	Reason string `json:"reason"`
	// HasPlace is set if it lies among packed files, so that [Project.PutIn] knows where it goes.
	HasPlace bool `json:"has_place"`
}

// A Baseline is what a released version holds. It never changes, and is worth keeping,
// since reading it may mean reading the whole release.
type Baseline struct {
	Version   string
	downloads []download.File
}

// Baseline reads the highest version in the release folder. With none there, it returns nil.
func (p *Project) Baseline(ctx context.Context, opts Common) (*Baseline, error) {
	releases, err := download.Releases(p.config)
	if len(releases) == 0 {
		return nil, err
	}
	last := releases[len(releases)-1]
	loader := open.Loader{Task: newReporter(opts).Task(""), Settings: opts.Settings}
	if preview, err := p.look(ctx, Common{Jobs: opts.Jobs, Settings: opts.Settings}); err == nil {
		loader.Settings = preview.Settings()
	}
	downloads, err := download.ReadRelease(ctx, p.config, last, loader)
	if err != nil {
		return nil, err
	}
	return &Baseline{Version: last.Version, downloads: downloads}, nil
}

// Contents lists the downloads down into their archives, and compares them with a baseline
// unless that is nil. It runs no tool and writes nothing.
func (p *Project) Contents(ctx context.Context, since *Baseline, opts Common) (*Contents, error) {
	preview, err := p.look(ctx, opts)
	if err != nil {
		return nil, err
	}
	contents := &Contents{Downloads: []DownloadFile{}, LeftOut: []Unpacked{}}
	downloads := preview.Downloads(ctx)
	if since != nil {
		contents.Since = since.Version
		download.Compare(downloads, since.downloads)
	}
	for _, d := range downloads {
		contents.Downloads = append(contents.Downloads, downloadFile(d))
	}
	for _, left := range preview.LeftOut() {
		contents.LeftOut = append(contents.LeftOut, Unpacked(left))
	}
	return contents, nil
}

func (p *Project) look(ctx context.Context, opts Common) (*download.Preview, error) {
	return download.Look(ctx, p.config, release.AsReleased(p.config, Options{Common: opts}.forEngine()))
}

func downloadFile(f download.File) DownloadFile {
	file := DownloadFile{Path: f.Path, Size: f.Size, From: f.From, Target: f.Target, Change: f.Change}
	if f.Files != nil {
		file.Files = make([]DownloadFile, len(f.Files))
	}
	for i, member := range f.Files {
		file.Files[i] = downloadFile(member)
	}
	return file
}
