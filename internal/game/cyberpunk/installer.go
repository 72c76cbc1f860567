package cyberpunk

import (
	"cmp"
	"encoding/xml"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/text/human"
)

// An installer is a project's own fomod/ModuleConfig.xml, from which mod managers offer choices.
type installer struct {
	Name     string      `xml:"moduleName"`
	Image    picture     `xml:"moduleImage"`
	Required installList `xml:"requiredInstallFiles"`
	Groups   []struct {
		Type    string            `xml:"type,attr"`
		Plugins []installerOption `xml:"plugins>plugin"`
	} `xml:"installSteps>installStep>optionalFileGroups>group"`
	Conditional []installList `xml:"conditionalFileInstalls>patterns>pattern>files"`
}

type picture struct {
	Path string `xml:"path,attr"`
}

type installerOption struct {
	Image picture     `xml:"image"`
	Files installList `xml:"files"`
	Type  struct {
		Name string `xml:"name,attr"`
	} `xml:"typeDescriptor>type"`
}

type installList struct {
	Items []installItem `xml:",any"`
}

// An installItem is a file or a folder. Without a destination it keeps its path.
type installItem struct {
	Source      string  `xml:"source,attr"`
	Destination *string `xml:"destination,attr"`
}

func inInstaller(written string) string {
	return path.Clean(strings.TrimLeft(relpath.WithSlashes(written), "/"))
}

// decodeXML lets no author's name in an old encoding cost the mod its own name.
func decodeXML(text string, into any) error {
	decoder := xml.NewDecoder(strings.NewReader(strings.ToValidUTF8(text, "\uFFFD")))
	// The text is UTF-8 by now, whatever its first line says.
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	return decoder.Decode(into)
}

// sources returns every path that the installer names.
func (in *installer) sources() []string {
	lists := append([]installList{in.Required}, in.Conditional...)
	written := []string{in.Image.Path}
	for _, group := range in.Groups {
		for _, plugin := range group.Plugins {
			lists = append(lists, plugin.Files)
			written = append(written, plugin.Image.Path)
		}
	}
	for _, list := range lists {
		for _, item := range list.Items {
			written = append(written, item.Source)
		}
	}
	var sources []string
	for _, source := range written {
		if source != "" {
			sources = append(sources, inInstaller(source))
		}
	}
	return relpath.Unique(sources)
}

// defaults returns what a player gets who changes no answer.
func (in *installer) defaults() []installItem {
	items := slices.Clone(in.Required.Items)
	for _, group := range in.Groups {
		chosen := slices.DeleteFunc(slices.Clone(group.Plugins), func(plugin installerOption) bool {
			return group.Type != "SelectAll" && plugin.Type.Name != "Required" && plugin.Type.Name != "Recommended"
		})
		if len(chosen) == 0 && (group.Type == "SelectExactlyOne" || group.Type == "SelectAtLeastOne") {
			chosen = group.Plugins
		}
		if len(chosen) > 0 && (len(chosen) == len(group.Plugins) && group.Type == "SelectAtLeastOne" || strings.HasSuffix(group.Type, "tlyOne") || group.Type == "SelectAtMostOne") {
			chosen = chosen[:1]
		}
		for _, plugin := range chosen {
			items = append(items, plugin.Files.Items...)
		}
	}
	return items
}

// recognizeInstaller sets up a project that has its own installer, or returns nil. The
// download is the installer with all that it names, and the game gets its default choices.
func recognizeInstaller(project *game.Listing) *game.Mod {
	files := slices.DeleteFunc(project.Named("ModuleConfig.xml"), func(file string) bool { return !relpath.IsNamed(path.Dir(file), "fomod") })
	if len(files) != 1 || relpath.Depth(files[0]) > 2 || relpath.Depth(files[0]) > 1 && len(newSurvey(project).findUnits()) > 1 && !isPartName(path.Dir(path.Dir(files[0]))) {
		return nil
	}
	file, folder := files[0], path.Dir(files[0])
	top := path.Dir(folder)
	var in installer
	err := decodeXML(project.Text(file), &in)
	missing := slices.DeleteFunc(in.sources(), func(source string) bool { return project.Find(top, source) != "" })
	if err != nil || len(missing) > 0 {
		return withStagedInstaller(project, file, missing, err)
	}

	s := newSurvey(project)
	s.mod.ID = game.FileName(cmp.Or(in.Name, s.ownName()), project.Name())
	s.addInstalled(top, in.defaults())
	var delivered []string
	for _, d := range s.mod.MainDeliveries(project) {
		delivered = append(delivered, d.To)
	}
	if !isDownload(delivered) && assemble(project, "") == nil {
		return nil // mods for many games have such an installer
	}
	s.mod.IsCertain = true
	s.mod.Found = "a mod with its own FOMOD installer"
	sources := append(in.sources(), path.Base(folder))
	for _, source := range sources {
		if !slices.ContainsFunc(sources, func(outer string) bool { return outer != source && relpath.Within(source, outer) }) {
			s.mod.Installer = append(s.mod.Installer, installerPart(project, project.Find(top, source), source))
		}
	}
	s.mod.Settle(project)
	s.findVersion()
	return s.mod
}

func installerPart(project *game.Listing, from, to string) *game.Part {
	part := &game.Part{What: "a part of the installer", From: from, To: to}
	if project.IsFolder(from) {
		part.To = strings.TrimPrefix(to+"/", ".")
	}
	return part
}

// addInstalled adds a part for each item. The last comes first, since it is the one that
// a mod manager lets win.
func (s *survey) addInstalled(top string, items []installItem) {
	for _, item := range slices.Backward(items) {
		from, to := s.Find(top, inInstaller(item.Source)), inInstaller(item.Source)
		if item.Destination != nil {
			to = inInstaller(*item.Destination)
			if !s.IsFolder(from) && (to == "." || strings.HasSuffix(relpath.WithSlashes(*item.Destination), "/")) {
				to = path.Join(to, path.Base(from))
			}
		}
		part := installerPart(s.Listing, from, to)
		part.What = "what the installer chooses by default"
		part.MayBeCopy, part.GivesWay = true, true
		s.add(*part)
	}
}

// withStagedInstaller is for an installer whose paths are not the project's. If they are
// those of the download, it goes in there.
func withStagedInstaller(project *game.Listing, file string, missing []string, err error) *game.Mod {
	folder := path.Dir(file)
	mod := recognizeDownloads(project.Without([]string{folder}))
	if mod == nil {
		return nil
	}
	mod.KeepOut(project, []string{folder})
	deliveries := mod.MainDeliveries(project)
	missing = slices.DeleteFunc(missing, func(source string) bool {
		return slices.ContainsFunc(deliveries, func(d game.Delivery) bool { return relpath.Within(strings.ToLower(d.To), strings.ToLower(source)) })
	})
	const fix = "mend that, remove " + game.ConfigName + " and run r3build init again; or set fomod = true in the target, and r3build writes an installer"
	switch {
	case err != nil:
		mod.Report(diag.Warningf("installer-left-out", "the FOMOD installer is left out, because %s cannot be read: %v", file, err).In(file).WithFix(fix))
	case len(missing) > 0:
		mod.Report(diag.Warningf("installer-left-out", "the FOMOD installer is left out, because %s names %s, which the mod does not have", file, human.Some(missing, 3)).In(file).WithFix(fix))
	default:
		for _, part := range mod.Parts {
			same := *part
			mod.Installer = append(mod.Installer, &same)
		}
		mod.Installer = append(mod.Installer, installerPart(project, folder, "fomod"))
	}
	return mod
}
