package cli

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/tdht-project/tdht/internal/api"
)

// The node here gets a way in only while it is waited for.
func TestSeveralPathsWaitOnceAndPrintTheLaterLinks(t *testing.T) {
	var waits atomic.Int32
	video := func(id string) api.Video {
		if waits.Load() == 0 {
			return api.Video{ID: id, Link: "early-" + id}
		}
		return api.Video{ID: id, Link: "late-" + id}
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var answer any
		switch strings.TrimPrefix(r.URL.Path, api.Prefix) {
		case "publish":
			var req api.Request
			if json.NewDecoder(r.Body).Decode(&req) != nil || !req.NoWait {
				waits.Add(1)
			}
			answer = api.Publishing{Result: &api.Videos{Videos: []api.Video{video(filepath.Base(req.Path))}, Reach: api.Reach{Scope: "lan"}}}
		case "reach":
			waits.Add(1)
			answer = api.Reach{Scope: "internet"}
		case "videos":
			answer = api.Videos{Videos: []api.Video{video("a"), video("b")}}
		}
		_ = json.NewEncoder(w).Encode(answer)
	}))
	defer server.Close()
	dir := t.TempDir()
	withdraw, err := api.Advertise(dir, api.NewClient(server.URL, api.Token(dir)), nil)
	if err != nil {
		t.Fatal(err)
	}
	defer withdraw()
	args := []string{"publish", "--json", "--dir", dir}
	for _, name := range []string{"a", "b"} {
		args = append(args, filepath.Join(dir, name))
		if err := os.WriteFile(filepath.Join(dir, name), nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	var out strings.Builder
	status := Main(t.Context(), args, Env{Stdout: &out, Stderr: t.Output(), Getenv: func(string) string { return "" }})
	if text := out.String(); status != 0 || waits.Load() != 1 || strings.Count(text, `"late-`) != 2 || strings.Count(text, `"reach":"internet"`) != 3 {
		t.Errorf("status %d after %d waits: %s", status, waits.Load(), text)
	}
}
