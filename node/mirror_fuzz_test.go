package node

import (
	"strings"
	"testing"
)

func FuzzMirrorAddresses(f *testing.F) {
	const at = "/p2p/12D3KooWKMm4CRrwgotRr5gvHbScT5nsiQuW4dTKpVCzDHPkA2Qg"
	n := testNode(f, Config{Offline: true})
	f.Add("/ip4/192.0.2.1/tcp/1" + at + " /dns4/example.org/udp/1/quic-v1" + at)
	f.Add(at)
	f.Fuzz(func(t *testing.T, line string) {
		mirrors, err := n.parseMirrors(strings.Split(line, " "))
		if err != nil && strings.ContainsAny(err.Error(), "\n\x1b") {
			t.Fatalf("the error is not one plain line: %q", err)
		}
		seen := map[string]bool{}
		for _, m := range mirrors {
			if seen[m.ID.String()] || len(m.Addrs) == 0 {
				t.Fatalf("%q gives %v", line, mirrors)
			}
			seen[m.ID.String()] = true
		}
	})
}
