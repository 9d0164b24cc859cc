package cli

import (
	"io"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func TestTheManualPageHasEveryCommandAndFlag(t *testing.T) {
	var out strings.Builder
	if status := Main(t.Context(), []string{"manual"}, Env{Stdout: &out, Stderr: io.Discard}); status != 0 {
		t.Fatalf("exit status %d", status)
	}
	page := strings.ReplaceAll(out.String(), `\-`, "-")
	a := &app{}
	for _, cmd := range a.root().Commands() {
		if strings.Contains(page, "\n.SS "+cmd.Use+"\n") == cmd.Hidden {
			t.Errorf("%s is hidden: %v, and the page disagrees", cmd.Name(), cmd.Hidden)
		}
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			if n := strings.Count(page, "--"+f.Name+`\fR`); n == 0 && !f.Hidden || n > 1 && a.runFlags.Lookup(f.Name) == f {
				t.Errorf("--%s of %s stands %d times", f.Name, cmd.Name(), n)
			}
		})
	}
}

func TestHelpStaysTextInTheManualPage(t *testing.T) {
	var page roff
	page.describe(&cobra.Command{Long: ".srt files\n.vtt files\n'quoted' C:\\fB"})
	if want := "\\&.srt files\n\\&.vtt files\n\\(aqquoted\\(aq C:\\efB\n"; page.String() != want {
		t.Errorf("got %q, want %q", page.String(), want)
	}
}

func TestTheVersionNamesTheCommitOnce(t *testing.T) {
	const commit = "0123456789ab"
	for _, module := range []string{"v1.2.0", "v0.0.0-20260101000000-" + commit + "+dirty"} {
		info := &debug.BuildInfo{Main: debug.Module{Version: module}, Settings: []debug.BuildSetting{{Key: "vcs.revision", Value: commit + "cdef"}}}
		if got := versionOf(info); !strings.HasPrefix(got, module+" go") || strings.Count(got, commit) != 1 {
			t.Errorf("%s gives %q", module, got)
		}
	}
}
