package main

import (
	"bytes"
	"encoding/json"
	"go/ast"
	"go/build"
	"go/format"
	"go/parser"
	"go/token"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

const module = "github.com/tdht-project/tdht/"

// standIns maps each import that the wasm does without to a package in internal/web/slim.
var standIns = map[string]string{
	"github.com/ipfs/go-cid":                    "cid",
	"github.com/ipfs/go-log/v2":                 "log",
	"github.com/libp2p/go-libp2p/core/crypto":   "crypto",
	"github.com/libp2p/go-libp2p/core/peer":     "peer",
	"github.com/libp2p/go-libp2p/core/protocol": "peer", // for its ID, which is a string too
	"github.com/multiformats/go-multiaddr":      "multiaddr",
	"github.com/multiformats/go-multihash":      "multihash",
	"go.uber.org/zap/zapcore":                   "log",
	"google.golang.org/protobuf/proto":          "proto",
	module + "internal/store":                   "store",
}

var (
	// rewritten are the packages whose imports are swapped.
	rewritten = []string{"internal/manifest", "internal/manifest/pb", "internal/wire", "internal/transfer", web + "/tab", web + "/tab/wasm"}
	// leftOut need a disk, or search people's messages for links.
	leftOut = []string{"internal/transfer/disk.go", "internal/manifest/find.go"}
)

// writeOverlay writes what "go build -overlay" needs into dir, and returns its index.
func writeOverlay(dir string) (string, error) {
	replace := map[string]string{}
	target := build.Default
	target.GOOS, target.GOARCH = "js", "wasm"
	for _, pkg := range rewritten {
		files, _ := filepath.Glob(pkg + "/*.go") // the pattern is well formed
		for _, file := range files {
			// A rewritten file loses its build constraint, which is a comment.
			built, err := target.MatchFile(filepath.Split(file))
			if err != nil {
				return "", err
			}
			if !built || strings.HasSuffix(file, "_test.go") || slices.Contains(leftOut, filepath.ToSlash(file)) {
				replace[file] = ""
				continue
			}
			source, err := rewrite(file)
			if err != nil {
				return "", err
			}
			replace[file] = filepath.Join(dir, strconv.Itoa(len(replace))+".go")
			if err := os.WriteFile(replace[file], source, 0o600); err != nil {
				return "", err
			}
		}
	}
	index, err := json.Marshal(struct{ Replace map[string]string }{replace})
	if err != nil {
		return "", err
	}
	name := filepath.Join(dir, "overlay.json")
	return name, os.WriteFile(name, index, 0o600)
}

// rewrite drops the comments, so that editing one does not change the wasm.
func rewrite(name string) ([]byte, error) {
	file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	for _, spec := range file.Imports {
		imported := strings.Trim(spec.Path.Value, `"`)
		if standIn, ok := standIns[imported]; ok {
			if spec.Name == nil {
				spec.Name = ast.NewIdent(strings.TrimPrefix(path.Base(imported), "go-"))
			}
			spec.Path.Value = strconv.Quote(module + web + "/slim/" + standIn)
		}
	}
	if strings.HasSuffix(name, ".pb.go") {
		file.Decls = slices.DeleteFunc(file.Decls, func(d ast.Decl) bool { return !strip(d) })
	}
	var source bytes.Buffer
	err = format.Node(&source, token.NewFileSet(), file)
	return source.Bytes(), err
}

// strip takes protobuf's reflection out of a generated declaration, and reports whether
// anything is left: the messages' own fields, their getters, and Reset.
func strip(decl ast.Decl) bool {
	switch d := decl.(type) {
	case *ast.GenDecl:
		ast.Inspect(d, func(n ast.Node) bool {
			if s, ok := n.(*ast.StructType); ok {
				s.Fields.List = slices.DeleteFunc(s.Fields.List, func(f *ast.Field) bool { return !f.Names[0].IsExported() })
			}
			return true
		})
		return d.Tok == token.TYPE
	case *ast.FuncDecl:
		if d.Name.Name == "Reset" {
			d.Body.List = d.Body.List[:1]
			return true
		}
		return strings.HasPrefix(d.Name.Name, "Get")
	}
	return false
}
