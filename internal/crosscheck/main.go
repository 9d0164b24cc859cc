// Command crosscheck type-checks the commands, and all that they import, for each
// GOOS/GOARCH that it is given, without cgo. That takes a tenth of a build's time.
package main

import (
	"fmt"
	"os"
	"strings"

	"golang.org/x/tools/go/packages"
)

func main() {
	for _, target := range os.Args[1:] {
		fmt.Println(target)
		system, arch, _ := strings.Cut(target, "/")
		loaded, err := packages.Load(&packages.Config{
			Mode: packages.NeedName | packages.NeedImports | packages.NeedDeps | packages.NeedSyntax | packages.NeedTypes | packages.NeedTypesSizes,
			Env:  append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+arch),
		}, "./cmd/...")
		if err != nil {
			fmt.Fprintln(os.Stderr, err)
		}
		if err != nil || len(loaded) == 0 || packages.PrintErrors(loaded) > 0 {
			os.Exit(1)
		}
	}
}
