package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/r3build/r3build/internal/test/testtree"
)

var promise = flag.Bool("promise", false, "add what is new to testdata/promised.txt")

func commandLines() (lines []string) {
	root := (&app{terminal: newTerminal()}).rootCommand()
	for _, c := range append(root.Commands(), root) {
		lines = append(lines, "command "+c.CommandPath())
		c.LocalFlags().VisitAll(func(f *pflag.Flag) {
			lines = append(lines, "flag "+c.CommandPath()+" --"+f.Name)
			if f.Shorthand != "" {
				lines = append(lines, "flag "+c.CommandPath()+" -"+f.Shorthand)
			}
		})
	}
	return lines
}

// keyLines reads the schema, which another test holds to the code.
func keyLines(t *testing.T) (lines []string) {
	type table struct{ Properties, Definitions map[string]table }
	var root table
	check(t, json.Unmarshal([]byte(testtree.ReadFile(t, testtree.Repository("docs/r3build.schema.json"))), &root))
	root.Definitions["top"] = root
	for name, table := range root.Definitions {
		for key := range table.Properties {
			lines = append(lines, "key "+name+"."+key)
		}
	}
	return lines
}

// sources returns the Go files but tests, by their folder.
func sources(t *testing.T) map[string][]*ast.File {
	files, root := make(map[string][]*ast.File), testtree.Repository()
	check(t, fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && name != "." && entry.Name()[0] == '.' {
			return fs.SkipDir
		}
		if err != nil || path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(root, name), nil, parser.ParseComments)
		files[path.Dir(name)] = append(files[path.Dir(name)], file)
		return err
	}))
	return files
}

// exportedLines lists a file's exported names with their types and JSON names.
func exportedLines(dir string, file *ast.File) (lines []string) {
	add := func(owner string, names []*ast.Ident, kind ast.Expr, tag *ast.BasicLit) {
		for _, name := range names {
			line := "go " + dir + "." + owner + name.Name
			if kind != nil {
				line += " " + types.ExprString(kind)
			}
			if tag != nil {
				line += " " + tag.Value
			}
			if name.IsExported() && (owner == "" || ast.IsExported(owner)) {
				lines = append(lines, line)
			}
		}
	}
	members := func(owner string, fields *ast.FieldList) {
		for _, f := range fields.List {
			if embedded := types.ExprString(f.Type); f.Names == nil {
				f.Names = []*ast.Ident{{Name: embedded[strings.LastIndexAny(embedded, "*.")+1:]}}
			}
			add(owner+".", f.Names, f.Type, f.Tag)
		}
	}
	ast.Inspect(file, func(node ast.Node) bool {
		switch n := node.(type) {
		case *ast.FuncDecl:
			owner := ""
			if n.Recv != nil {
				owner = strings.TrimPrefix(types.ExprString(n.Recv.List[0].Type), "*") + "."
			}
			add(owner, []*ast.Ident{n.Name}, n.Type, nil)
		case *ast.ValueSpec:
			add("", n.Names, n.Type, nil)
		case *ast.TypeSpec:
			add("", []*ast.Ident{n.Name}, nil, nil)
			if s, ok := n.Type.(*ast.StructType); ok {
				members(n.Name.Name, s.Fields)
			} else if i, ok := n.Type.(*ast.InterfaceType); ok {
				members(n.Name.Name, i.Methods)
			}
		default:
			return true
		}
		return false
	})
	return lines
}

func TestProgramsKeepWorking(t *testing.T) {
	offered := append(commandLines(), keyLines(t)...)
	for dir, files := range sources(t) {
		for _, file := range files {
			if !strings.Contains(dir, "internal") && file.Name.Name != "main" {
				offered = append(offered, exportedLines(dir, file)...)
			}
		}
	}
	list := testtree.Repository("testdata/promised.txt")
	promised := strings.FieldsFunc(testtree.ReadFile(t, list), func(r rune) bool { return r == '\n' })
	for _, line := range missingFrom(offered, promised) {
		t.Errorf("promised, and gone or changed: %s", line)
	}
	added := missingFrom(promised, offered)
	if *promise {
		promised = slices.Compact(slices.Sorted(slices.Values(append(promised, added...))))
		check(t, os.WriteFile(list, []byte(strings.Join(promised, "\n")+"\n"), 0o666))
		return
	}
	for _, line := range added {
		t.Errorf("new: %s; if it is to be kept for good, run this test with -promise", line)
	}
}

// missingFrom returns the lines that promise something which list does not.
func missingFrom(list, lines []string) (missing []string) {
	listed := make(map[string]bool)
	for _, line := range list {
		listed[withoutParameterNames(line)] = true
	}
	for _, line := range lines {
		if !listed[withoutParameterNames(line)] {
			missing = append(missing, line)
		}
	}
	return missing
}

// withoutParameterNames rewrites the type in a line without the names of
// parameters and results, since no program can depend on those.
func withoutParameterNames(line string) string {
	words := strings.SplitN(line, " ", 3)
	if words[0] != "go" || len(words) < 3 {
		return line
	}
	kind, tag, _ := strings.Cut(words[2], " `")
	expr, err := parser.ParseExpr(kind)
	if err != nil {
		return line
	}
	ast.Inspect(expr, func(node ast.Node) bool {
		if function, ok := node.(*ast.FuncType); ok {
			dropNames(function.Params)
			dropNames(function.Results)
		}
		return true
	})
	return strings.Join([]string{words[1], types.ExprString(expr), tag}, " ")
}

func dropNames(fields *ast.FieldList) {
	if fields == nil {
		return
	}
	var unnamed []*ast.Field
	for _, field := range fields.List {
		for range max(1, len(field.Names)) {
			unnamed = append(unnamed, &ast.Field{Type: field.Type})
		}
	}
	fields.List = unnamed
}

func TestOnlyParameterNamesMayChange(t *testing.T) {
	const promised = "go build.F func(a, b string, each func(n int)) (_ int, err error)"
	for line, kept := range map[string]bool{
		"go build.F func(x string, y string, visit func(int)) (int, error)": true,
		"go build.F func(a string, each func(n int)) (_ int, err error)":    false,
		"go build.F func(a, b string, each func(n int64)) (int, error)":     false,
		"go build.G func(a, b string, each func(n int)) (_ int, err error)": false,
	} {
		if missing := missingFrom([]string{line}, []string{promised}); (len(missing) == 0) != kept {
			t.Errorf("%s: got %q as broken promises", line, missing)
		}
	}
}

func TestImportsRunOneWay(t *testing.T) {
	allowed := map[string][]string{
		"cmd":   {"build", "manifest", "formats", "diag", "internal"},
		"build": {"manifest", "cache", "formats", "diag", "internal"}, "manifest": {"diag", "internal"}, "cache": {"internal"}, "formats": {"internal"}, "internal": {"diag", "formats"},
	}
	for dir, files := range sources(t) {
		layer, _, _ := strings.Cut(dir, "/")
		if files[0].Name.Name == "main" {
			layer = "cmd"
		}
		for _, file := range files {
			for _, spec := range file.Imports {
				imported, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "github.com/r3build/r3build/")
				if other, _, _ := strings.Cut(imported, "/"); ours && other != layer && !slices.Contains(allowed[layer], other) {
					t.Errorf("%s imports %s", dir, imported)
				}
			}
		}
		if !slices.ContainsFunc(files, func(f *ast.File) bool { return f.Doc != nil }) {
			t.Errorf("%s has no package comment", dir)
		}
	}
}

// families are the folders of build/internal, from the lowest to the highest. A package
// imports only from its own family and from those before it.
var families = []string{
	"content", "guard", "work", "catalog", "input", "output", "archive", "index",
	"standalone", "publish", "engine", "check", "project", "release", "update",
}

func TestFamiliesImportDownwards(t *testing.T) {
	const root = "build/internal/"
	rank := func(dir string) int {
		family, _, _ := strings.Cut(strings.TrimPrefix(dir, root), "/")
		return slices.Index(families, family)
	}
	engineImports := make(map[string]bool)
	for dir, files := range sources(t) {
		if !strings.HasPrefix(dir, root) {
			continue
		}
		if rank(dir) < 0 {
			t.Errorf("%s is in no family", dir)
		}
		for _, file := range files {
			for _, spec := range file.Imports {
				imported, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "github.com/r3build/r3build/")
				if strings.HasPrefix(imported, root) && rank(imported) > rank(dir) {
					t.Errorf("%s imports %s, of a higher family", dir, imported)
				}
				if ours && dir == root+"engine" {
					engineImports[imported] = true
				}
			}
		}
	}
	if len(engineImports) > 18 {
		t.Errorf("the engine should only build, and imports %d of our packages", len(engineImports))
	}
}

// Each folder in testdata/stored is a project as one released version left it:
// mod is at 1.1.0, and old holds the files of 1.0.0.
func TestStoredDataKeepsOpening(t *testing.T) {
	t.Parallel()
	versions, err := os.ReadDir(testtree.Repository("testdata/stored"))
	check(t, err)
	for _, version := range versions {
		dir := testtree.ReadDir(t, testtree.Repository("testdata/stored", version.Name())).Temp(t)
		folder := func(name string) tree { return testtree.ReadDir(t, filepath.Join(dir, name)) }
		want := folder("mod")
		for i, line := range []string{
			"extract releases/stored-1.1.0.nx", "extract releases/stored-1.1.0.nx.zip",
			"apply releases/stored-1.1.0-update-from-1.0.0.nx releases/stored-1.0.0.nx", "update old releases/releases.json",
		} {
			said := r3build(t, dir, append(strings.Fields(line), "-o", fmt.Sprint(i))...)
			want.Expect(t, folder(fmt.Sprint(i)))
			if i == 3 && !strings.Contains(said, "by delta") {
				t.Error(said)
			}
		}
		if said := r3build(t, dir, "release", "mod", "--version", "2.0.0"); strings.Count(said, "delta from") != 2 {
			t.Error(said)
		}

		// The deploy record says which of the game's files are ours to remove.
		remove(t, dir, "mod/modfiles")
		r3build(t, dir, "build", "loose", "--deploy")
		folder("mod").With(tree{"players.txt": "theirs\n"}).Expect(t, folder("game"))
	}
}
