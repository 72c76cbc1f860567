package window

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/text/version"
	"github.com/r3build/r3build/manifest"
)

// A released is what the page shows of a release.
type released struct {
	Version string         `json:"version"`
	Files   []releasedFile `json:"files"`
}

type releasedFile struct {
	Path string `json:"path"`
	// Size is 0 for a folder.
	Size int64 `json:"size"`
}

type releaseRequest struct {
	Version string
	// Notes is nil if the user left them as they were.
	Notes *string
	// Replace is set once the user has been told that the version exists.
	Replace bool
}

func (m *mod) release(request releaseRequest) error {
	return m.start(releasing, func(ctx context.Context, project *build.Project, common build.Common) (any, error) {
		opts := build.ReleaseOptions{Common: common, Version: version.FromTag(strings.TrimSpace(request.Version)), Force: request.Replace}
		if err := project.Config().CheckVersion(opts.Version); err != nil {
			return nil, err
		}
		if request.Notes != nil {
			if _, err := project.SetNotes(opts.Version, *request.Notes); err != nil {
				return nil, err
			}
		}
		release, err := project.Release(ctx, opts)
		if release == nil {
			return nil, err
		}
		if opts.Version != project.Config().Package.Version {
			_, notKept := project.SetVersion(opts.Version)
			err = errors.Join(err, notKept)
		}
		m.describeAgain()
		return describeRelease(release), err
	}, previewing, publishing)
}

func describeRelease(release *build.Release) *released {
	shown := &released{Version: release.Version}
	for _, path := range release.Downloads() {
		file := releasedFile{Path: path}
		if info, err := os.Stat(path); err == nil && !info.IsDir() {
			file.Size = info.Size()
		}
		shown.Files = append(shown.Files, file)
	}
	return shown
}

// describeAgain follows a change that the page has made itself.
func (m *mod) describeAgain() {
	if project, err := m.project(); err == nil {
		about := project.Describe()
		m.update(func() {
			about.GameProblem = m.About.GameProblem // the watch looks for the game only when it starts
			m.About = about
			m.Revision++
		})
	}
}

func (m *mod) notes(r *http.Request) (any, error) {
	project, err := m.project()
	if err != nil {
		return nil, err
	}
	text, file, err := project.Notes(r.FormValue("version"))
	return map[string]string{"text": text, "file": file}, err
}

// An account may come with the reason why no key can be stored.
type account struct {
	*build.Account
	Trouble string `json:"trouble"`
}

func accounts(*http.Request) (any, error) {
	var all []account
	for _, host := range build.Hosts() {
		found, err := build.FindAccount(host)
		if found == nil {
			return nil, err
		}
		one := account{Account: found}
		if err != nil {
			one.Trouble = err.Error()
		}
		all = append(all, one)
	}
	return all, nil
}

func (m *mod) login(request struct{ Host, Key string }) error {
	ctx, cancel := context.WithTimeout(m.ctx, 30*time.Second)
	defer cancel()
	_, err := build.Login(ctx, request.Host, request.Key, m.Common)
	return err
}

func (m *mod) setHost(request struct{ Host, Place string }) error {
	project, err := m.project()
	if err != nil {
		return err
	}
	defer m.describeAgain()
	_, err = project.SetHost(request.Host, request.Place)
	return err
}

// A preview is what publishing would do, under the settings that it was made with.
type preview struct {
	*build.Publication
	settings manifest.Publish
}

// preview asks the hosts what publishing would do.
func (m *mod) preview(request struct{ Version string }) error {
	return m.start(previewing, func(ctx context.Context, project *build.Project, common build.Common) (any, error) {
		publication, err := project.Publish(ctx, build.PublishOptions{Common: common, Version: request.Version, DryRun: true})
		if err != nil {
			return nil, err
		}
		return &preview{Publication: publication, settings: project.Config().Publish}, nil
	}, publishing)
}

// publish uploads what the user has just been shown, and nothing else.
func (m *mod) publish(request struct{ Version string }) error {
	var shown *preview
	m.read(func() {
		if j := m.Jobs[previewing]; j != nil {
			shown, _ = j.Result.(*preview)
		}
	})
	errUnseen := errors.New("this is not what you were shown; review what would be uploaded once more")
	if shown == nil || shown.Version != request.Version {
		return errUnseen
	}
	return m.start(publishing, func(ctx context.Context, project *build.Project, common build.Common) (any, error) {
		if !reflect.DeepEqual(project.Config().Publish, shown.settings) {
			return nil, errUnseen
		}
		return project.Publish(ctx, build.PublishOptions{Common: common, Version: shown.Version})
	}, previewing)
}

// revealReleases shows the folder of all the releases, of which the page may have made none.
func (m *mod) revealReleases(struct{}) error {
	project, err := m.project()
	if err != nil {
		return err
	}
	return m.Reveal(filepath.Join(project.Config().Releases, "releases.json"))
}

// reveal shows a file in its folder, if the page has been told of it.
func (m *mod) reveal(request struct{ Path string }) error {
	known := []string{filepath.Join(m.Folder, manifest.FileName)}
	m.read(func() {
		if j := m.Jobs[releasing]; j != nil && j.Result != nil {
			for _, file := range j.Result.(*released).Files {
				known = append(known, file.Path)
			}
		}
		lists := [][]diag.Diagnostic{m.Problems.Checks, m.Problems.Logs, m.Problems.Doctor, slices.Collect(maps.Values(m.Watch.Failures))}
		for _, d := range slices.Concat(slices.AppendSeq(lists, maps.Values(m.Problems.Build))...) {
			known = append(known, d.File)
		}
		if m.Fault != nil {
			known = append(known, m.Fault.File)
		}
	})
	if request.Path == "" || !slices.Contains(known, request.Path) {
		return fmt.Errorf("%s is not one of this mod's files", request.Path)
	}
	if !filepath.IsAbs(request.Path) {
		return m.Reveal(filepath.Join(m.Folder, request.Path))
	}
	return m.Reveal(request.Path)
}
