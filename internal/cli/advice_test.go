package cli

import (
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/tdht-project/tdht/internal/advice"
	"github.com/tdht-project/tdht/node"
)

type literal struct {
	at   token.Position
	text string
}

// libraryTexts returns the strings in the public packages and in all of ours that they
// import. Logs are left out: they are for whoever runs the process.
func libraryTexts(t *testing.T) (all []literal) {
	files, packages := token.NewFileSet(), []string{"node", "gateway", "streaming", "dht", "temporal", "codec"}
	visit := func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.ImportSpec:
			path, ours := strings.CutPrefix(strings.Trim(n.Path.Value, `"`), "github.com/tdht-project/tdht/")
			if ours && !slices.Contains(packages, path) {
				packages = append(packages, path)
			}
		case *ast.CallExpr:
			if method, ok := n.Fun.(*ast.SelectorExpr); ok {
				of, ok := method.X.(*ast.Ident)
				return !ok || of.Name != "log"
			}
		case *ast.BasicLit:
			if text, err := strconv.Unquote(n.Value); err == nil {
				all = append(all, literal{files.Position(n.Pos()), text})
			}
		}
		return true
	}
	for i := 0; i < len(packages); i++ {
		names, _ := filepath.Glob(filepath.Join("../..", packages[i], "*.go"))
		for _, name := range names {
			if strings.HasSuffix(name, "_test.go") || strings.HasSuffix(name, ".pb.go") {
				continue
			}
			file, err := parser.ParseFile(files, name, nil, parser.SkipObjectResolution)
			if err != nil {
				t.Fatal(err)
			}
			ast.Inspect(file, visit)
		}
	}
	if !slices.Contains(packages, "internal/store") {
		t.Fatalf("only %v were read", packages)
	}
	return all
}

func TestTheLibraryNamesNoFlagOrCommand(t *testing.T) {
	root := new(app).root()
	var names []string
	for _, cmd := range root.Commands() {
		names = append(names, cmd.Name())
	}
	commandLine := regexp.MustCompile(`(^|[^-\w])--[a-z]|tdht-node|\b(run|use|with|from) (` + strings.Join(names, "|") + `)\b`)
	flag, texts := regexp.MustCompile(`--([a-z][-a-z]*)`), libraryTexts(t)
	for _, l := range texts {
		if found := commandLine.FindString(l.text); found != "" {
			t.Errorf("%s says %q: name a field of Config or PublishOptions, or add to advice.Phrases", l.at, found)
			continue
		}
		if strings.Contains(l.text, "Config.Host") || strings.Contains(l.text, "Config.Metrics") { // only other programs get these
			continue
		}
		for _, named := range flag.FindAllStringSubmatch(advice.Reword(l.text), -1) {
			if !slices.ContainsFunc(root.Commands(), func(cmd *cobra.Command) bool { return cmd.Flag(named[1]) != nil }) {
				t.Errorf("%s makes the command advise %s, which it lacks", l.at, named[0])
			}
		}
	}
	for _, p := range advice.Phrases {
		if !slices.ContainsFunc(texts, func(l literal) bool { return strings.Contains(l.text, p.Library) }) {
			t.Errorf("the library no longer says %q, so the command never says %q", p.Library, p.Command)
		}
	}
}

func TestTheCommandGivesItsOwnAdvice(t *testing.T) {
	dir, film := t.TempDir(), filepath.Join(t.TempDir(), "film.bin")
	if err := os.WriteFile(film, []byte("a film"), 0o600); err != nil {
		t.Fatal(err)
	}
	n, err := node.New(t.Context(), node.Config{Dir: t.TempDir(), Offline: true})
	if err != nil {
		t.Fatal(err)
	}
	defer n.Close()
	v, err := n.Publish(t.Context(), film, node.PublishOptions{})
	if err != nil {
		t.Fatal(err)
	}
	loopback := []string{"--listen", "/ip4/127.0.0.1/tcp/0", "--http", "127.0.0.1:0"}
	for want, args := range map[string][]string{
		"--no-share uploads nothing": append([]string{"run", "--relay", "--no-share"}, loopback...),
		"see what is here with ls":   {"rm", v.ID},
		"--bootstrap or --testnet":   append([]string{"lookup", v.ID}, loopback...),
	} {
		var out strings.Builder
		status := Main(t.Context(), append(args, "--dir", dir), Env{Stdout: &out, Stderr: &out, Getenv: func(string) string { return "" }})
		if status == 0 || !strings.Contains(out.String(), want) {
			t.Errorf("%v ends with %d and says %q; want %q", args, status, &out, want)
		}
	}
}
