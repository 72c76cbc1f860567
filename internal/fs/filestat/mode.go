package filestat

import "io/fs"

// IsFile is [fs.FileMode.IsRegular] for Windows too, where Go calls each file in a OneDrive
// folder irregular. It says the same of a junction, so the mode must be from [os.Stat].
func IsFile(mode fs.FileMode) bool { return mode.Type()&^fs.ModeIrregular == 0 }
