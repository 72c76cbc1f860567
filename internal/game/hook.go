package game

// A HookRequest is a project's command that is about to be run.
type HookRequest struct {
	Args []string
	// Dir is the project's folder, in which it runs.
	Dir string
	// Folder is the value of the game's variable, or "" if that is not known.
	Folder string
	// Scratch is an empty folder that is removed afterwards.
	Scratch string
	// ForRelease is set if players will get what it makes.
	ForRelease bool
}

// A Hook is a command as the game's tools need it to be run.
type Hook struct {
	Args []string
	// Env is added to the environment.
	Env []string
	// Stale, if set, is a folder of earlier output that must be removed first.
	Stale string
}

// A Toolchain is what a game knows of the compilers that its mods are built with.
type Toolchain struct {
	// Adapt returns how to run a hook.
	Adapt func(HookRequest) Hook
	// Output returns the folder that a hook compiles into, from the project's, or "".
	Output func(args []string) string
	// Sift returns those of the paths in that folder that a release leaves out: the ones
	// that the compiler makes by the way, and any others. Settings is the content of the
	// [Updater]'s file, or nil.
	Sift func(paths []string, settings []byte) (byproducts, others []string)
	// HowToKeep says how to have one of the others released.
	HowToKeep string
}
