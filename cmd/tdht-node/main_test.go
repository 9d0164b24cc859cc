package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/tdht-project/tdht/internal/clip"
)

// TestMain puts this binary on PATH as tdht-node, so that tests run the real main.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"tdht-node": main, "fake-player": fakePlayer})
}

// fakePlayer writes its other arguments, one a line, to the file that its first one names.
func fakePlayer() {
	if os.WriteFile(os.Args[1]+".new", []byte(strings.Join(os.Args[2:], "\n")), 0o600) != nil || os.Rename(os.Args[1]+".new", os.Args[1]) != nil {
		os.Exit(1)
	}
}

// TestScripts runs the transcripts in testdata. Besides testscript's commands:
//
//	start NAME [FLAG...]     runs a node on the folder NAME until the script ends
//	status CODE ARG...       runs tdht-node and requires that exit status and one line of error
//	await REGEXP ARG...      runs tdht-node until its output matches
//	keep FIELD VARIABLE      saves a text field of the last command's JSON, or the first of a list
func TestScripts(t *testing.T) {
	t.Parallel()
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("TDHT_DIR", filepath.Join(env.WorkDir, "home"))
			env.Setenv("GORACE", raceOptions)
			env.Values["t"] = env.T()
			if err := confine(filepath.Join(env.WorkDir, "home")); err != nil {
				return err
			}
			return os.WriteFile(filepath.Join(env.WorkDir, "clip.mp4"), clip.MP4, 0o600)
		},
		Condition: func(cond string) (bool, error) { return cond == "root" && os.Geteuid() == 0, nil },
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"start": func(ts *testscript.TestScript, _ bool, args []string) {
				m := &machine{t: ts.Value("t").(testing.TB), dir: ts.MkAbs(args[0])}
				ts.Check(confine(m.dir))
				m.start(args[1:]...)
				ts.Defer(m.kill)
			},
			"status": func(ts *testscript.TestScript, _ bool, args []string) {
				err := ts.Exec("tdht-node", args[1:]...)
				if err == nil || err.Error() != "exit status "+args[0] || strings.Count(ts.ReadFile("stderr"), "\n") != 1 || ts.ReadFile("stdout") != "" {
					ts.Fatalf("got %v; want status %s, one line of error and no output", err, args[0])
				}
			},
			"await": func(ts *testscript.TestScript, _ bool, args []string) {
				eventually(ts.Value("t").(testing.TB), args[0], func() bool {
					return ts.Exec("tdht-node", args[1:]...) == nil && regexp.MustCompile(args[0]).MatchString(ts.ReadFile("stdout"))
				})
			},
			"keep": func(ts *testscript.TestScript, _ bool, args []string) {
				var fields map[string]any
				ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &fields))
				if list, ok := fields[args[0]].([]any); ok {
					fields[args[0]] = list[0]
				}
				ts.Setenv(args[1], fields[args[0]].(string))
			},
		},
	})
}
