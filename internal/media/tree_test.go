package media

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// treeOf makes a folder with a video at each path, beside another that is no part of it.
func treeOf(t *testing.T, paths ...string) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "root")
	for _, path := range append(paths, "../outside/o.mpg") {
		path = filepath.Join(dir, path)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte("\x00\x00\x01\xba\x44\x00\x04\x00\x04\x01"), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestATreeIsInPlayingOrder(t *testing.T) {
	want := []string{"z.mpg", "Season 1/ep2.mpg", "Season 1/EP10.mpg", "Season 1/a/b.mpg", "season 1.5/a.mpg", "Season 2/a.mpg", "Season 10/a.mpg"}
	dir := treeOf(t, append(slices.Clone(want), ".git/a.mpg", "@eaDir/a.mpg", "data/videos/a")...)
	walk := Walk{Recursive: true, MaxVideos: len(want), Avoid: filepath.Join(dir, "data")}
	got, err := walk.Tree(t.Context(), dir)
	if err != nil || !slices.Equal(got.Videos, want) || len(got.Skipped) != 3 {
		t.Errorf("got %+v, %v", got, err)
	}
	walk.MaxVideos--
	if _, err := walk.Tree(t.Context(), dir); !errors.Is(err, ErrTooMany) {
		t.Errorf("over the limit: %v", err)
	}

	walk.Recursive, walk.MaxVideos = false, 2
	got, err = walk.Tree(t.Context(), dir)
	if err != nil || !slices.Equal(got.Videos, want[:1]) || len(got.Unentered) != 4 ||
		!slices.Contains(got.Unentered, Subfolder{"Season 1", 3, true}) || !slices.Contains(got.Unentered, Subfolder{"Season 2", 1, false}) {
		t.Errorf("without Recursive: %+v, %v", got, err)
	}
}

func TestATreeEndsAtLoopsAndAtItsDepth(t *testing.T) {
	deep := strings.Repeat("d/", MaxDepth)
	dir := treeOf(t, "a/1.mpg", deep+"2.mpg", deep+"d/3.mpg")
	for link, target := range map[string]string{
		"a/up": "..", "a/above": "../..", "a/self": "self", "0": "a", "far": "../outside", "far too": "../outside", "../outside/back": "../root",
	} {
		if err := os.Symlink(target, filepath.Join(dir, link)); err != nil {
			t.Skipf("needs symbolic links: %v", err)
		}
	}
	got, err := Walk{MaxVideos: 10}.Tree(t.Context(), dir)
	if want := []string{"a/1.mpg", deep + "2.mpg", "far/o.mpg"}; err != nil || !slices.Equal(got.Videos, want) {
		t.Fatalf("got %q, %v", got.Videos, err)
	}
	reasons := map[string]string{}
	for _, s := range got.Skipped {
		reasons[s.Name] = s.Reason
	}
	const loop, twice = "a link that loops back to a folder above it", "a link to a folder that is here under another name"
	want := map[string]string{
		"a/up": loop, "a/above": loop, "far/back": loop, "0": twice, "far too": twice, deep + "d": "over 32 folders deep", "a/self": reasons["a/self"],
	}
	if !reflect.DeepEqual(reasons, want) {
		t.Errorf("skipped %q", reasons)
	}
}
