//go:build long

package main

import (
	"archive/zip"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

// csharpProject has the settings of Reloaded-II's template that bear on a build. The
// template's trimmer is a package, so a step that only publishing reaches stands for it.
const csharpProject = `<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup>
    <TargetFramework>netSDK-windows</TargetFramework>
    <AppendTargetFrameworkToOutputPath>false</AppendTargetFrameworkToOutputPath>
    <GenerateDocumentationFile>true</GenerateDocumentationFile>
    <OutputPath>$(RELOADEDIIMODS)/My.Mod</OutputPath>
    <ReloadedILLink>false</ReloadedILLink>
  </PropertyGroup>
  <ItemGroup>
    <None Update="ModConfig.json;Data/*" CopyToOutputDirectory="PreserveNewest" />
  </ItemGroup>
  <Target Name="NeedsTheVariable" BeforeTargets="Build">
    <Error Condition="'$(RELOADEDIIMODS)' == ''" Text="RELOADEDIIMODS is empty" />
  </Target>
  <Target Name="Trim" AfterTargets="ComputeFilesToPublish" Condition="'$(ReloadedILLink)' == 'true'">
    <WriteLinesToFile File="$(PublishDir)trimmed.txt" Lines="yes" Overwrite="true" />
  </Target>
</Project>
`

func TestLongACSharpModIsReleased(t *testing.T) {
	sdk, _, _ := strings.Cut(testtree.Run(t, "", "dotnet", "--version"), ".")
	project := strings.Replace(csharpProject, "netSDK", "net"+sdk+".0", 1)
	dir := tree{
		"My.Mod.csproj": project, "Mod.cs": "/// <summary>A mod.</summary>\npublic class Mod {}\n",
		"ModConfig.json": `{"ModId": "My.Mod", "ModName": "M", "ModVersion": "1.0.0", "ModDll": "My.Mod.dll", "SupportedAppId": ["game.exe"]}`,
		"Data/old.bin":   "old", "Data/table.json": "{}",
		"nuget.config": "<configuration><packageSources><clear /></packageSources></configuration>",
	}.Temp(t)
	for name, value := range map[string]string{"RELOADEDIIMODS": "", "HOME": t.TempDir(), "XDG_CONFIG_HOME": "", "MSBUILDDISABLENODEREUSE": "1", "UseSharedCompilation": "false"} {
		t.Setenv(name, value)
	}
	expectReleased := func(want ...string) {
		t.Helper()
		archive, err := zip.OpenReader(filepath.Join(dir, "releases", "My.Mod-1.0.0.zip"))
		check(t, err)
		defer archive.Close()
		var got []string
		for _, f := range archive.File {
			got = append(got, f.Name)
		}
		want = append(want, "ModConfig.json", "My.Mod.deps.json", "My.Mod.dll", "Sewer56.Update.Metadata.json")
		if slices.Sort(want); !slices.Equal(got, want) {
			t.Errorf("the release has %q, want %q", got, want)
		}
	}

	r3build(t, dir, "init")
	if said := r3build(t, dir, "release"); !strings.Contains(said, "leaves out Data/table.json") {
		t.Errorf("it does not name the file that it left out:\n%s", said)
	}
	expectReleased("Data/old.bin")
	r3build(t, dir, "release") // it fails unless the bytes are the same

	mods := t.TempDir()
	remove(t, dir, "Data/old.bin")
	tree{"My.Mod.csproj": strings.Replace(project, "<ReloadedILLink>false", "<ReloadedILLink>true", 1), "r3build.local.toml": "[vars]\nRELOADEDIIMODS = '" + mods + "'\n"}.Write(t, dir)
	r3build(t, dir, "release", "--force")
	expectReleased("trimmed.txt")
	r3build(t, dir, "release")
	if entries, _ := os.ReadDir(mods); len(entries) > 0 {
		t.Errorf("a release wrote %v among the launcher's mods", entries)
	}

	r3build(t, dir, "build", "--deploy")
	_, err := fs.Stat(os.DirFS(mods), "My.Mod/My.Mod.dll")
	check(t, err)
}
