//go:build slow

package compat

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
)

// facts is a set of statements about a program's answers, such as
// "ls: .videos[].size is float64". Whatever holds of the release must go on holding.
type facts map[string]bool

func (f facts) note(step, format string, args ...any) {
	f[step+": "+fmt.Sprintf(format, args...)] = true
}

// noteJSON notes the name and type of every field in the last line of text.
func (f facts) noteJSON(t *testing.T, step string, text []byte) {
	t.Helper()
	lines := bytes.Split(bytes.TrimSpace(text), []byte("\n"))
	var value any
	if err := json.Unmarshal(lines[len(lines)-1], &value); err != nil {
		t.Fatalf("%s: %v in %.200q", step, err, text)
	}
	f.noteValue(step, "", value)
}

// enumerations are the fields whose values programs switch on, and that do not depend on timing.
var enumerations = []string{".state", ".content_type", ".blake3", ".title", ".name"}

func (f facts) noteValue(step, path string, value any) {
	f.note(step, "%s is present", path)
	if value != nil {
		f.note(step, "%s is %T", path, value)
	}
	switch value := value.(type) {
	case map[string]any:
		for name, field := range value {
			if strings.HasSuffix(path, ".from") { // the demo's suppliers, by name
				name = "*"
			}
			f.noteValue(step, path+"."+name, field)
		}
	case []any:
		for _, element := range value {
			f.noteValue(step, path+"[]", element)
		}
	case string:
		if slices.ContainsFunc(enumerations, func(field string) bool { return strings.HasSuffix(path, field) }) && !strings.Contains(path, "reachability") {
			f.note(step, "%s is %q", path, value)
		}
	}
}

// compare runs tour on both versions, and reports what held only of the release.
func compare(t *testing.T, atLeast int, tour func(*testing.T, version, facts)) {
	t.Parallel()
	released, current := versions(t)
	was, is := facts{}, facts{}
	if !t.Run(released.name, func(t *testing.T) { tour(t, released, was) }) || !t.Run(current.name, func(t *testing.T) { tour(t, current, is) }) {
		return
	}
	if t.Logf("%d facts", len(was)); len(was) < atLeast {
		t.Error("the tour of the release saw too little")
	}
	for _, fact := range slices.Sorted(maps.Keys(was)) {
		if !is[fact] {
			t.Error("no longer true: " + fact)
		}
	}
}
