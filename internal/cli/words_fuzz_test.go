package cli

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/tdht-project/tdht/internal/manifest"
)

func FuzzCommandLine(f *testing.F) {
	id := manifest.ID{1}.String()
	f.Add("watch tdht://" + id + " tonight")
	f.Add("--dir x " + id[:20] + " " + id[20:])
	f.Fuzz(func(t *testing.T, line string) {
		args := strings.Split(line, " ")
		if len(args) > 16 {
			t.Skip("joining takes long for many words, and learns nothing")
		}
		if joined := joinLinks(args); oneText(joined) != line {
			t.Fatalf("%q became %q", args, joined)
		}
		if err := takesVideo("a LINK")(&cobra.Command{}, args); err != nil && len(args) == 1 {
			t.Fatalf("one word is refused: %v", err)
		}
		if impliesPlay(append([]string{"rm"}, args...)) {
			t.Fatalf("rm %q would play", args)
		}
		impliesPlay(args)
	})
}
