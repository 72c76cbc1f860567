package game

// A Packing says how init sets up a mod that is one folder, packed in a game's format.
type Packing struct {
	Format string
	// Target is the name of its target.
	Target string
	// Extension follows the mod's ID in the archive's name. Without one, the format names it.
	Extension string
	// Folder is where such archives go in the game's folder.
	Folder string
	// IsZippedWithFolder is set if players expect a zip that has the archive in Folder.
	IsZippedWithFolder bool
	// Hints are comments that end the target's table.
	Hints []string
	// FirstFile is a text file that a new mod begins with. It is empty if the game has no
	// use for text.
	FirstFile string
	// NeedsMetadata is set if a new mod begins with a package.toml.
	NeedsMetadata bool
}
