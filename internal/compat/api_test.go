//go:build slow

package compat

import (
	"go/types"
	"slices"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"
)

// publicAPI loads the packages that another module can import.
func publicAPI(t *testing.T, v version) *apidiff.Module {
	all, err := packages.Load(&packages.Config{Dir: v.source, Mode: packages.NeedName}, "./...")
	must(t, err)
	var paths []string
	for _, p := range all {
		if p.Name != "main" && !strings.Contains(p.PkgPath+"/", "/internal/") {
			paths = append(paths, p.PkgPath)
		}
	}
	public, err := packages.Load(&packages.Config{Dir: v.source, Mode: packages.NeedName | packages.NeedTypes}, paths...)
	must(t, err)
	if packages.PrintErrors(public) > 0 || len(paths) < 5 {
		t.Fatalf("the %s version's public packages %q do not load", v.name, paths)
	}
	var loaded []*types.Package
	for _, p := range public {
		loaded = append(loaded, p.Types)
	}
	return &apidiff.Module{Path: "github.com/tdht-project/tdht", Packages: loaded}
}

func TestPublicPackagesStayCompatible(t *testing.T) {
	t.Parallel()
	released, current := versions(t)
	for _, change := range apidiff.ModuleChanges(publicAPI(t, released), publicAPI(t, current)).Changes {
		if !change.Compatible {
			t.Error(change.Message)
		}
	}
}

// Whatever is public becomes a promise, so a package must not get there by accident.
func TestSixPackagesArePublic(t *testing.T) {
	t.Parallel()
	_, current := versions(t)
	var names []string
	for _, p := range publicAPI(t, current).Packages {
		names = append(names, p.Name())
	}
	slices.Sort(names)
	if want := []string{"codec", "dht", "gateway", "node", "streaming", "temporal"}; !slices.Equal(names, want) {
		t.Errorf("the public packages are %q; want %q", names, want)
	}
}
