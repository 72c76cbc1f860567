package game

import "io"

// An Updater is a launcher that fetches new versions of a player's mods by itself.
type Updater struct {
	// SettingsFile is at the top of a download, and says where the mod's updates are.
	SettingsFile string
	// Read reads the content of that file.
	Read func(settings []byte) (Updates, error)
}

// Updates is what a launcher expects of the releases of one mod.
type Updates interface {
	// Repository returns "owner/name" if the launcher looks on GitHub, and otherwise "".
	Repository() string
	// ReadsTags reports whether the launcher takes the versions from the releases' tags.
	// For a mod with no repository, it reports whether it would by default.
	ReadsTags() bool
	// CheckVersion says why the mod cannot be offered as a version, and what to do.
	CheckVersion(version string) error
	// CanReadTag reports whether the launcher takes a tag for a version.
	CanReadTag(tag string) bool

	// Inventory returns the file to add to a download so that an update removes what the
	// version no longer has.
	Inventory(files []PackedFile) (Document, error)
	// Announcement returns the file beside a download that leads the launcher to it.
	Announcement(download, changelog string) Document
	// IsAnnouncement reports whether a name looks like that of any mod's announcement.
	IsAnnouncement(name string) bool
	// Sites returns the sites that the launcher looks at, which take uploads only by hand.
	Sites() []Site
}

// A PackedFile is one in a download.
type PackedFile struct {
	// Path has slashes.
	Path string
	// CopyTo writes its content.
	CopyTo func(io.Writer) error
}

// A Document is a small file that r3build writes for a launcher.
type Document struct {
	Name string
	Data []byte
}

// A Site renames what is uploaded to it.
type Site struct {
	Title string
	// DownloadName and AnnouncementName return a name that the site keeps, and by which
	// the launcher finds no other file.
	DownloadName     func(name, version string) string
	AnnouncementName func(name string) string
	// Advice says what else the author must do there.
	Advice string
}
