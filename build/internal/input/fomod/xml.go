package fomod

import (
	"cmp"
	"encoding/xml"
	"strings"

	"github.com/r3build/r3build/manifest"
)

// An option is a choice with its places in the zip, which are empty if it has no use for them.
type option struct {
	*manifest.Choice
	folder, picture string
}

// The schema fixes the order of the elements, and so of these types' fields.
type (
	config struct {
		XMLName   xml.Name  `xml:"config"`
		Namespace string    `xml:"xmlns:xsi,attr"`
		Schema    string    `xml:"xsi:noNamespaceSchemaLocation,attr"`
		Name      string    `xml:"moduleName"`
		Required  *fileList `xml:"requiredInstallFiles"`
		Steps     steps     `xml:"installSteps"`
	}
	steps struct {
		Order string `xml:"order,attr"`
		Step  step   `xml:"installStep"`
	}
	step struct {
		Name   string `xml:"name,attr"`
		Groups groups `xml:"optionalFileGroups"`
	}
	groups struct {
		Order  string  `xml:"order,attr"`
		Groups []group `xml:"group"`
	}
	group struct {
		Name    string  `xml:"name,attr"`
		Type    string  `xml:"type,attr"`
		Plugins plugins `xml:"plugins"`
	}
	plugins struct {
		Order   string   `xml:"order,attr"`
		Plugins []plugin `xml:"plugin"`
	}
	plugin struct {
		Name        string     `xml:"name,attr"`
		Description string     `xml:"description"`
		Image       *image     `xml:"image"`
		Files       fileList   `xml:"files"`
		Type        pluginType `xml:"typeDescriptor>type"`
	}
	image struct {
		Path string `xml:"path,attr"`
	}
	pluginType struct {
		Name string `xml:"name,attr"`
	}
	fileList struct {
		Folders []folder `xml:"folder"`
	}
	folder struct {
		Source      string `xml:"source,attr"`
		Destination string `xml:"destination,attr"`
		// Priority decides which file stays where two have one path: the higher.
		Priority int `xml:"priority,attr"`
	}
)

// asWritten keeps a mod manager from sorting a list.
const asWritten = "Explicit"

func moduleConfig(mod manifest.Package, hasCommon bool, options []option) []byte {
	c := config{
		// Vortex reads the version of the format from this name. Nothing fetches it.
		Namespace: "http://www.w3.org/2001/XMLSchema-instance", Schema: "http://qconsulting.ca/fo3/ModConfig5.0.xsd",
		Name: title(mod),
	}
	if hasCommon {
		c.Required = &fileList{[]folder{{Source: commonFolder}}}
	}
	variants := group{Name: "Choose one", Type: "SelectExactlyOne", Plugins: plugins{Order: asWritten}}
	addOns := group{Name: "Add-ons", Type: "SelectAny", Plugins: plugins{Order: asWritten}}
	for i, o := range options {
		into := &variants
		if o.Kind == manifest.AddOn {
			into = &addOns
		}
		into.Plugins.Plugins = append(into.Plugins.Plugins, o.plugin(i+1))
	}
	page := step{Name: "Options", Groups: groups{Order: asWritten}}
	for _, g := range []group{variants, addOns} {
		if len(g.Plugins.Plugins) > 0 {
			page.Groups.Groups = append(page.Groups.Groups, g)
		}
	}
	c.Steps = steps{asWritten, page}
	return document(c)
}

func (o option) plugin(priority int) plugin {
	p := plugin{Name: o.Title, Description: cmp.Or(o.Description, o.Title), Type: pluginType{"Optional"}}
	if o.Default {
		p.Type.Name = "Recommended"
	}
	if o.picture != "" {
		p.Image = &image{strings.ReplaceAll(o.picture, "/", `\`)}
	}
	if o.folder != "" {
		p.Files.Folders = []folder{{Source: o.folder, Priority: priority}}
	}
	return p
}

func title(mod manifest.Package) string { return cmp.Or(mod.Name, mod.ID) }

type modInfo struct {
	XMLName     xml.Name `xml:"fomod"`
	Name        string
	Author      string `xml:",omitempty"`
	Version     string `xml:",omitempty"`
	Description string `xml:",omitempty"`
}

func info(mod manifest.Package) []byte {
	return document(modInfo{Name: title(mod), Author: mod.Author, Version: mod.Version, Description: mod.Summary})
}

func document[T config | modInfo](root T) []byte {
	data, _ := xml.MarshalIndent(root, "", "  ") // these types always encode
	return []byte(xml.Header + string(data) + "\n")
}
