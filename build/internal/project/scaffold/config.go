package scaffold

import (
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/manifest"
)

// downloadName is the name of the zip that players get.
const downloadName = "{id}-{version}.zip"

// config returns the text of r3build.toml.
func (p *Plan) config() []byte {
	var d document
	if p.Package != nil {
		p.writePackage(&d)
	} else {
		p.writeParts(&d)
	}
	return []byte(d.String())
}

// writeParts writes the configuration of a mod whose download is put together from parts.
func (p *Plan) writeParts(d *document) {
	d.comment(`"r3build watch" puts this mod in the game each time you save a file.`, `"r3build release" writes the zip to upload.`)
	d.text("game", p.Game.Name)
	p.writeIdentity(d)
	for _, archive := range p.Archives {
		d.table("[target."+archive.Target+"]", "Keep the archive's name, since it sets the load order.")
		d.text("format", p.Game.ArchiveFormat)
		d.text("source", archive.Source)
		d.text("output", path.Join(archive.Folder, archive.Output))
		d.list("exclude", archive.Exclude)
		d.flag("optional", archive.IsEmpty)
		d.raw("release", "false")
	}

	if p.Installer == nil {
		d.table("[target.mod]", "The whole mod. Players get it as a zip, and your game gets the same files.")
		d.text("format", downloadFormat)
		d.text("output", downloadName)
		writePatches(d)
	} else {
		d.table("[target.mod]", "What your game gets. Players get the installer, which is further down.")
		d.text("format", downloadFormat)
		d.raw("release", "false")
	}
	d.text("deploy", p.Deploy)
	d.flag("deploy_files", true)
	d.comment("What to leave out, written as in a .gitignore.")
	d.list("exclude", p.Exclude)
	if p.Before != nil {
		d.comment("This builds the code, and does so again when a path in watch changes.")
		d.raw("before", "["+list(p.Before)+"]")
		d.list("watch", p.Watch)
	}
	for _, part := range p.Parts {
		writeAdd(d, "target.mod", part, "")
	}
	p.writeInstaller(d)
	for i, choice := range p.Choices {
		isFirstVariant := choice.Kind == game.Variant && !slices.ContainsFunc(p.Choices[:i], func(c *game.Choice) bool { return c.Kind == game.Variant })
		writeChoice(d, choice, isFirstVariant)
	}
}

// writeInstaller writes the download of a mod that has its own installer.
func (p *Plan) writeInstaller(d *document) {
	if p.Installer == nil {
		return
	}
	d.table("[target.installer]", "What players download: your FOMOD installer, and the files that it names.")
	d.text("format", downloadFormat)
	d.text("output", downloadName)
	d.list("exclude", p.Exclude)
	for _, part := range p.Installer {
		writeAdd(d, "target.installer", part, "")
	}
}

func writeChoice(d *document, choice *game.Choice, isDefault bool) {
	table := string(choice.Kind) + "." + choice.Name
	what := "An add-on, which goes on top of the main download."
	if choice.Kind == game.Variant {
		what = "A variant. A player takes one of these."
	}
	d.table("["+table+"]", what+" "+choice.Why)
	d.text("title", choice.Title)
	d.flag("default", isDefault)
	for _, part := range choice.Parts {
		into := "mod"
		if part.Into != nil {
			into = part.Into.Target
		}
		writeAdd(d, table, part, into)
	}
}

func (p *Plan) writeIdentity(d *document) {
	d.table("[package]")
	d.text("id", p.ID)
	d.text("version_from", p.VersionFrom)
	switch {
	case !p.IsVersionMadeUp:
	case p.VersionFrom != "":
		d.raw("version", quote(p.Version)+" # until that file has one")
	default:
		d.raw("version", quote(p.Version)+" # made up, so put the mod's own here")
	}
}

// writeAdd writes a part as an add of a table. A choice's add names the target that it goes into.
func writeAdd(d *document, table string, part *game.Part, into string) {
	d.table("[["+table+".add]]", sentence(part.What))
	if part.Archive != nil {
		d.text("target", part.Archive.Target)
	} else {
		d.text("from", part.Source())
	}
	d.text("into", into)
	d.text("to", part.To)
	d.list("include", part.Include)
	d.list("exclude", part.Exclude)
	d.flag("flatten", part.Flatten)
	d.flag("optional", part.Optional)
}

// writePackage writes the configuration of a mod that is one archive of one folder.
func (p *Plan) writePackage(d *document) {
	effect := "packs this mod into dist/dev"
	if p.Deploy != "" {
		effect = "puts this mod in the game"
	}
	d.comment(`"r3build watch" `+effect+" each time you save a file.", `"r3build release" puts a version to upload in releases.`)
	if p.Game != nil {
		d.text("game", p.Game.Name)
	}
	if !p.Package.HasMetadata {
		p.writeIdentity(d)
	}

	packing := p.packing()
	d.table("[target." + packing.Target + "]")
	d.text("format", p.Package.Format)
	d.text("source", p.Package.Source)
	d.text("output", p.packageOutput())
	d.comment("What to leave out, written as in a .gitignore. Editors' temporary files always are.")
	d.list("exclude", p.packageExclude())
	if p.Deploy != "" {
		d.text("deploy", p.Deploy)
		d.comment("Players get it inside the zip below.")
		d.raw("release", "false")
		writeDownload(d, "What players download.", packing.Target, "")
		return
	}
	d.comment("To have each build copied into the game, remove the # before deploy, and put",
		"these two lines in a file called "+manifest.LocalFileName+", beside this one:",
		"  [vars]", `  GAME = 'C:\Games\The Game'`, "deploy = "+quote("${GAME}/"+packing.Folder))
	d.comment(packing.Hints...)
	if packing.IsZippedWithFolder {
		writeDownload(d, "What players download, and unzip into the game's folder.", packing.Target, packing.Folder+"/")
	}
}

// writeDownload writes a target for a zip that holds another target's output.
func writeDownload(d *document, comment, target, to string) {
	d.table("[target.download]", comment)
	d.text("format", downloadFormat)
	d.text("output", downloadName)
	writePatches(d)
	d.table("[[target.download.add]]")
	d.text("target", target)
	d.text("to", to)
}

// writePatches turns on small updates for the zip that players unpack. It is a key, so
// that the author can still add a delta table at the end of the file.
func writePatches(d *document) {
	d.raw("patches", `true # small updates, for players who use "r3build update"`)
}

// packageOutput returns the name of a mod that is one archive, or "" where the format's
// default will do.
func (p *Plan) packageOutput() string {
	if extension := p.packing().Extension; extension != "" {
		return p.ID + extension
	}
	return ""
}

// packageExclude returns the patterns for what stays out of that archive.
func (p *Plan) packageExclude() []string {
	patterns := []string{"*.psd", "*.xcf", "*.blend"}
	if p.Package.Source == "." && p.listing.HoldsR3build() {
		patterns = append(patterns, "/r3build", "/r3build.exe")
	}
	for _, own := range p.Package.Exclude {
		if !slices.Contains(patterns, own) {
			patterns = append(patterns, own)
		}
	}
	return patterns
}

// sentence makes a comment of a part's description, which starts with an ASCII letter.
func sentence(what string) string { return strings.ToUpper(what[:1]) + what[1:] + "." }
