package node

import (
	"runtime"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

func TestABlockIsCountedBeforeItCanBeRead(t *testing.T) {
	origin, viewer := testNode(t, Config{}), testNode(t, Config{})
	v, _ := publishNoise(t, origin, 1, 8<<20, time.Second)
	r, err := viewer.Open(t.Context(), v.Link)
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	if _, err := r.Read(make([]byte, 1)); err != nil {
		t.Fatal(err)
	}
	stored, began := storedVideo(t, viewer, v), time.Now()
	layout := stored.Manifest().Layout
	for b := range layout.Blocks() {
		for !stored.Has(b) {
			if time.Since(began) > 2*time.Minute {
				t.Fatalf("block %d never came", b)
			}
			runtime.Gosched()
		}
		held := unit.Bytes(b+1) * layout.BlockSize
		if counted := viewer.traffic().FromOrigin; counted < int64(held) {
			t.Fatalf("%d bytes can be read, but %d are counted", held, counted)
		}
	}
}
