package manifest

// About is what a package.toml says of its mod. Each field may be empty.
type About struct {
	Name string
	// Repository is the update source on GitHub, as "owner/name".
	Repository string
}

// About leaves out a field that has the wrong type, which a release warns of.
func (m *Metadata) About() About {
	var about About
	about.Name, _ = m.root.values["Name"].(string)
	sources, _ := m.root.values["UpdateSourceData"].(map[string]any)
	github, _ := sources["GitHub"].(map[string]any)
	owner, _ := github["UserName"].(string)
	name, _ := github["RepositoryName"].(string)
	if owner != "" && name != "" {
		about.Repository = owner + "/" + name
	}
	return about
}
