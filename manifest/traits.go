package manifest

// traits are what a configuration's rules need to know of a format. [Load] is given only
// the formats' names and keys, so this is the one place that knows more.
type traits struct {
	// isPackage is for a format with an ID and a semantic version.
	isPackage bool
	// wrappable is for a format that can be read from inside a zip.
	wrappable bool
	// unpacked is for a format that players unpack, and loose for one that is a folder already.
	unpacked, loose bool
}

func traitsOf(format string) traits {
	return map[string]traits{
		"r3pk": {isPackage: true, wrappable: true},
		"nx":   {wrappable: true},
		"zip":  {unpacked: true},
		"dir":  {unpacked: true, loose: true},
	}[format]
}
