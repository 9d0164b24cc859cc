package wire

import (
	"testing"

	"github.com/libp2p/go-libp2p/core/peer"
)

func FuzzBrowserID(f *testing.F) {
	f.Add([]byte(NewBrowserID("home")))
	f.Add([]byte("\x00\x04web1"))
	f.Fuzz(func(t *testing.T, raw []byte) {
		id := peer.ID(raw)
		home, ok := HomeOf(id)
		if ok && home == "" {
			t.Fatalf("%x has no home", raw)
		}
		if again, ok := HomeOf(NewBrowserID(id)); len(raw) > 0 && len(raw) <= 64 && (!ok || again != id) {
			t.Fatalf("a browser of %x has the home %x", raw, again)
		}
	})
}
