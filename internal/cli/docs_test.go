package cli

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

const repository = "../.."

func readText(t *testing.T, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestTheManualHasEveryCommandAndFlag(t *testing.T) {
	commands, settings := readText(t, repository, "docs/commands.md"), readText(t, repository, "docs/settings.md")
	a := &app{}
	for _, cmd := range a.root().Commands() {
		row := regexp.MustCompile("(?m)^\\| (`[^`]*`, )?`" + cmd.Name() + "\\b.*").FindString(commands)
		if row == "" && !cmd.Hidden {
			t.Errorf("commands.md lacks %s", cmd.Name())
		}
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			text := row
			if a.runFlags.Lookup(f.Name) == f {
				text = settings
			}
			if !f.Hidden && !strings.Contains(text, "--"+f.Name) && (f.Shorthand == "" || !strings.Contains(text, "[-"+f.Shorthand)) {
				t.Errorf("the manual lacks --%s of %s", f.Name, cmd.Name())
			}
		})
	}
}

func TestTroubleshootingQuotesRealMessages(t *testing.T) {
	var source strings.Builder
	for _, dir := range []string{"node", "gateway", "internal"} {
		_ = filepath.WalkDir(filepath.Join(repository, dir), func(path string, _ fs.DirEntry, _ error) error {
			if strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go") {
				source.WriteString(readText(t, path))
			}
			return nil
		})
	}
	quotes := regexp.MustCompile("(?m)^\\| `([^`]+)`").FindAllStringSubmatch(readText(t, repository, "docs/troubleshooting.md"), -1)
	if len(quotes) < 10 {
		t.Fatalf("found only %q", quotes)
	}
	for _, quote := range quotes {
		if !strings.Contains(source.String(), quote[1]) {
			t.Errorf("no message says %q", quote[1])
		}
	}
}
