package store

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"

	"lukechampine.com/blake3"

	"github.com/tdht-project/tdht/internal/unit"
)

func TestAPrivateVideoIsStoredEncryptedAndSurvivesDamage(t *testing.T) {
	synctest.Test(t, privateVideoSurvivesDamage)
}

func privateVideoSurvivesDamage(t *testing.T) {
	for _, size := range []unit.Bytes{15, 36000, 300_001} {
		for _, copied := range []bool{false, true} {
			s, plain := open(t, Options{}), content(1, size)
			spec := specFor(t, plain, 4*unit.KiB)
			spec.Private, spec.Copy = true, copied
			if copied { // the store's own files are the ones that it would rather link than copy
				var err error
				spec.Path, err = s.Spool("clip.bin", bytes.NewReader(plain))
				must(t, err)
			}
			v, err := s.Publish(t.Context(), spec)
			must(t, err)
			m, sealed := v.Manifest(), bytes.Clone(plain)
			if m.Stream().XOR(sealed, 0); bytes.Equal(sealed, plain) || m.Root != blake3.Sum256(sealed) || m.Hash != blake3.Sum256(plain) {
				t.Fatalf("%d bytes: the manifest has the wrong hashes", size)
			}
			if copied {
				must(t, os.Remove(spec.Path))
			}
			wantContent(t, v, sealed)

			// The key comes back from the spare record, and the tree is made anew with it.
			must(t, s.Close())
			for _, name := range []string{entryName, treeName} {
				flip(t, filepath.Join(v.dir.path, name), 3)
			}
			v = find(t, reopen(t, s, Options{}), v)
			_, _ = v.Page(0) // notes the damage
			synctest.Wait()  // for the store's own check, which a second one would race
			v.origin.Load().check()
			if !v.Manifest().Key.Equal(m.Key) {
				t.Fatal("the key is lost")
			}
			wantContent(t, v, sealed)
		}
	}
}
