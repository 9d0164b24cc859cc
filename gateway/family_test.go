package gateway

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tdht-project/tdht/internal/clip"
	"github.com/tdht-project/tdht/node"
)

func TestOnlyAnAllowedCollectionMakesTheNodeLookForAVideo(t *testing.T) {
	origin, n, dir := newNode(t, node.Config{}), newNode(t, node.Config{}), t.TempDir()
	for _, name := range []string{"1.mp4", "2.mp4"} {
		must(t, os.WriteFile(filepath.Join(dir, name), clip.MP4, 0o600))
	}
	folder, err := origin.PublishFolder(t.Context(), dir, node.PublishOptions{})
	must(t, err)
	_, err = n.Resolve(t.Context(), folder.Collection.Link)
	must(t, err)
	first, second := folder.Videos[0].ID, folder.Videos[1].ID

	if get(t, 404, listen(t, New(n, Options{}))+"/v/"+first); len(n.Videos()) > 0 {
		t.Error("a stranger made the node open a video")
	}
	root := listen(t, New(n, Options{Allow: func(_ *http.Request, v node.Video) bool { return v.ID != second }}))
	if info := get(t, 200, root+"/info/"+first).body; !strings.Contains(info, `"url":"/v/`+first+`/1.mp4"`) || len(n.Videos()) != 1 {
		t.Errorf("the info is %s, and took %d videos", info, len(n.Videos()))
	}
	for range 2 { // unopened, and then known
		get(t, 404, root+"/v/"+second)
	}
	get(t, 404, root+"/v/"+folder.Collection.ID)
}
