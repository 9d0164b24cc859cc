package node

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestASourceThatChangesMidStreamGivesNoWrongByte(t *testing.T) {
	for name, change := range map[string]func(path string, data []byte) error{
		"edited":    func(path string, data []byte) error { return os.WriteFile(path, make([]byte, len(data)), 0o600) },
		"truncated": func(path string, data []byte) error { return os.Truncate(path, int64(len(data)/2)) },
		"moved":     func(path string, _ []byte) error { return os.Rename(path, path+".old") },
	} {
		t.Run(name, func(t *testing.T) {
			onWAN(t, func(t *testing.T, add func(Config) wanNode) {
				origin, viewer := add(Config{UploadLimit: 50e3}), add(Config{})
				path, data := filepath.Join(t.TempDir(), "clip.bin"), noise(1, 1<<20)
				publish := func() Video {
					err := os.WriteFile(path, data, 0o600)
					v, err2 := origin.Publish(t.Context(), path, PublishOptions{Duration: 30 * time.Second})
					if err != nil || err2 != nil {
						t.Fatal(err, err2)
					}
					return v
				}
				v, done := publish(), make(chan struct{})
				go func() {
					defer close(done)
					watchWhole(t, viewer.Node, v, data)
				}()

				time.Sleep(2 * time.Second)
				if err := change(path, data); err != nil {
					t.Fatal(err)
				}
				time.Sleep(time.Minute)
				atOrigin, _ := origin.Progress(v.ID)
				atViewer, _ := viewer.Progress(v.ID)
				if !strings.Contains(atOrigin.Problem, "clip.bin") || !strings.Contains(atViewer.Problem, "nobody") {
					t.Errorf("the origin says %q, and the viewer %q", atOrigin.Problem, atViewer.Problem)
				}

				if again := publish(); again.ID != v.ID {
					t.Fatalf("the id went from %s to %s", v.ID, again.ID)
				}
				<-done
				if viewer.Status().Bytes.Rejected > 0 || viewer.engine.Banned(origin.host.ID()) {
					t.Error("the origin sent a wrong block")
				}
			})
		})
	}
}
