// Package nexus publishes zips on Nexus Mods, as new versions of a mod's files.
//
// The site lists a file's versions, so none is made twice. It gives neither their
// hashes nor the changelog, so those are kept in a journal beside the project. Where
// the journal cannot tell whether a changelog has arrived, it is not sent again.
package nexus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"

	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/publish/host"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/manifest"
)

// Settings say where the API is, and who calls it.
type Settings struct{ API, Key string }

// FromEnvironment returns the settings that the environment gives.
func FromEnvironment() Settings {
	s := Settings{API: cmp.Or(strings.TrimRight(os.Getenv("NEXUSMODS_API_BASE"), "/"), "https://api.nexusmods.com/v3")}
	s.Key, _ = s.Entrance().FromVariable()
	return s
}

// A Publisher is the [host.Host] for Nexus Mods.
type Publisher struct {
	Release  *host.Release
	Settings Settings
	Config   manifest.Nexus
	// JournalDir is the folder that outlasts a run.
	JournalDir string
	// ResendNotes sends the changelog although it may be there.
	ResendNotes bool

	api       *api
	downloads []*download
	// version is the release's, as the site can spell it.
	version string
	modID   string
	// files are the mod's entries, as they were last listed.
	files    []modFile
	journal  *journal
	register *register
}

// Prepare implements [host.Host].
func (p *Publisher) Prepare(ctx context.Context) (*host.Outcome, error) {
	if err := p.setUp(); err != nil {
		return nil, err
	}
	if p.Settings.Key == "" {
		p.Release.Warn("no-credentials", "you have not run r3build login nexus, nor set NEXUSMODS_API_KEY, so Nexus Mods was not asked what it has")
		return p.outcome(), nil
	}
	err := p.do(ctx, "finding the mod", func() (err error) {
		p.modID, err = p.api.findMod(ctx, p.Config.Game, p.Config.Mod)
		return err
	})
	if err != nil {
		return nil, err
	}
	for _, d := range p.downloads {
		if err := p.do(ctx, "listing the mod's files", func() error { return p.place(ctx, d) }); err != nil {
			return nil, err
		}
		if sent := p.journal.Uploads[d.zip.Target]; p.isThere(d) && sent != "" && sent != d.zip.SHA256 {
			return nil, fmt.Errorf("version %s is published already, with different content; raise the version, since players may have that one", p.version)
		}
		p.explainPlace(d)
	}
	if err := p.checkEntriesDiffer(); err != nil {
		return nil, err
	}
	p.warnOfSpareFiles()
	return p.outcome(), nil
}

// setUp does all that needs no call.
func (p *Publisher) setUp() (err error) {
	p.downloads, err = chooseDownloads(p.Release, p.Config)
	if err != nil {
		return err
	}
	p.version, err = spellVersion(p.Release.Version)
	if err != nil {
		return err
	}
	if p.version != p.Release.Version {
		p.Release.Note("version-respelled", "on Nexus Mods the version is %s, as the site allows no + or _ in one", p.version)
	}
	if p.Settings.Key == "" && !p.Release.DryRun {
		return work.Misuse("run r3build login nexus, or put your key in NEXUSMODS_API_KEY", "there is no key for Nexus Mods")
	}
	p.api, err = newAPI(p.Settings, p.Release.Policy)
	if err != nil {
		return err
	}
	stem := filepath.Join(p.JournalDir, fmt.Sprintf("nexus-%s-%s", p.Config.Game, p.Config.Mod))
	p.register, err = readRegister(stem + ".json")
	if err != nil {
		return err
	}
	p.journal, err = readJournal(stem + "-" + p.version + ".json")
	return err
}

func (p *Publisher) isThere(d *download) bool { return d.chain != nil && d.chain.has(p.version) }

// Publish implements [host.Host].
func (p *Publisher) Publish(ctx context.Context) (*host.Outcome, error) {
	outcome := p.outcome()
	for _, d := range p.downloads {
		if !p.isThere(d) {
			if err := p.addVersion(ctx, d); err != nil {
				return nil, err
			}
		} else if p.journal.Uploads[d.zip.Target] == "" {
			p.Release.Warn("upload-not-compared", "Nexus Mods has a version %s that was not uploaded from this folder; the site gives no hash, so its bytes were not compared", p.version)
		}
		if err := p.recordEntry(ctx, d); err != nil {
			return nil, err
		}
	}
	return outcome, p.addChangelog(ctx)
}

func (p *Publisher) addVersion(ctx context.Context, d *download) error {
	description, err := p.findDescription(ctx, d)
	if err != nil {
		return err
	}
	uploadID, err := p.upload(ctx, d.zip)
	if err != nil {
		return err
	}
	recorded := false
	return p.do(ctx, "adding the version", func() error {
		// An attempt that seemed to fail may have got there, and so may another run.
		if err := p.place(ctx, d); err != nil || p.isThere(d) {
			return err
		}
		if !recorded {
			if err := p.journal.recordUpload(d); err != nil {
				return err
			}
			recorded = true
		}
		request := p.describe(d, uploadID, description)
		if d.chain.id == "" {
			return p.api.addFile(ctx, p.modID, request)
		}
		return p.api.addVersion(ctx, d.chain.id, request)
	})
}

// recordEntry remembers a choice's entry. The ID of one that has just been made has to be looked up.
func (p *Publisher) recordEntry(ctx context.Context, d *download) error {
	if d.choice == "" {
		return nil
	}
	if d.own.id == "" {
		if err := p.do(ctx, "listing the mod's files", func() error { return p.place(ctx, d) }); err != nil {
			return err
		}
	}
	return p.register.record(d.choice, d.own.id)
}

// findDescription returns the text for a new version. The site keeps a description for
// each version, so one that was written there has to be read and sent again.
func (p *Publisher) findDescription(ctx context.Context, d *download) (description string, err error) {
	if d.description != "" || len(d.chain.versions) == 0 {
		return d.description, nil
	}
	last := d.chain.versions[len(d.chain.versions)-1]
	err = p.do(ctx, "reading the file's description", func() (err error) {
		description, err = p.api.getDescription(ctx, p.Config.Game, p.Config.Mod, last.Number)
		return err
	})
	if statusOf(err) == http.StatusNotFound || statusOf(err) == http.StatusForbidden || errors.Is(err, errChanged) {
		p.Release.Report(diag.Warningf("description-not-read", "Nexus Mods did not give the description of %q, so the new version may have none", d.chain.name).
			WithFix("look at the mod's page, or write the description in r3build.toml"))
		return "", nil
	}
	return description, err
}

const resendHint = "look at the changelog on the mod's page and, if it is missing there, run publish with --resend-notes"

func (p *Publisher) addChangelog(ctx context.Context) error {
	const longest = 65_535
	notes := []rune(p.Release.Notes)
	switch state := p.journal.Changelog; {
	case len(notes) == 0:
		return nil
	case p.ResendNotes || state == changelogDue:
	case state == changelogSent:
		return nil
	default:
		p.Release.Report(diag.Warningf("notes-kept", "the notes of %s may be on Nexus Mods already, so they are not sent", p.version).
			WithFix("%s", resendHint))
		return nil
	}
	if len(notes) > longest {
		p.Release.Warn("notes-cut", "Nexus Mods takes %d characters of notes, so the rest is left out", longest)
		notes = notes[:longest]
	}
	return p.do(ctx, "adding the changelog", func() error {
		if err := p.journal.recordChangelog(changelogInDoubt); err != nil {
			return err
		}
		err := p.api.addChangelog(ctx, p.modID, p.version, string(notes))
		switch {
		case err == nil:
			return p.journal.recordChangelog(changelogSent)
		case hadNoEffect(err):
			return errors.Join(err, p.journal.recordChangelog(changelogDue))
		}
		// The error is quoted and not wrapped, so that the call is not repeated.
		return fmt.Errorf("%s; the file is published, but its notes may not have arrived, so %s", err.Error(), resendHint)
	})
}

// do repeats a step while that is worth it, and explains its failure.
func (p *Publisher) do(ctx context.Context, what string, step func() error) error {
	err := p.Release.Policy.Do(ctx, "Nexus Mods", step)
	switch status := statusOf(err); {
	case err == nil:
		return nil
	case status == http.StatusUnauthorized, status == http.StatusForbidden:
		return fmt.Errorf("%s: %w; if the key is not that of one of the mod's authors, %s", what, err, p.Settings.Entrance().HowToReplace("nexus"))
	case status == http.StatusNotFound && p.modID == "":
		return fmt.Errorf("%s: %w; check mod in [publish.nexus], and make the mod's page on the site first", what, err)
	}
	return fmt.Errorf("%s: %w", what, err)
}

func (p *Publisher) fileName(zip *index.File) string {
	return filepath.Base(p.Release.DiskPath(&zip.Download))
}

func (p *Publisher) outcome() *host.Outcome {
	outcome := &host.Outcome{State: host.Published, URL: fmt.Sprintf("https://www.nexusmods.com/%s/mods/%s", p.Config.Game, p.Config.Mod)}
	notesAreDue := p.Release.Notes != "" && (p.ResendNotes || p.journal.Changelog == changelogDue)
	for _, d := range p.downloads {
		if !p.isThere(d) {
			outcome.Uploads = append(outcome.Uploads, host.Upload{Name: p.fileName(d.zip), Size: d.zip.Size})
		}
	}
	if len(outcome.Uploads) == 0 && !notesAreDue {
		outcome.State = host.Current
	}
	return outcome
}
