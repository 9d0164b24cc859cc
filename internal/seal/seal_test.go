package seal

import (
	"bytes"
	"crypto/aes"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"lukechampine.com/blake3"

	"github.com/tdht-project/tdht/internal/unit"
)

var testKey = KeyFromBytes([]byte("0123456789abcdefghijklmnopqrstuv"))

func TestAStreamIsAESInCounterModeFromAnyOffset(t *testing.T) {
	const file = 3
	subkey := blake3.Sum256(append([]byte("tdht stream \x00\x00\x00\x03"), testKey.Bytes()...))
	block, want := must(aes.NewCipher(subkey[:])), make([]byte, 4096)
	for _, first := range []unit.Bytes{0, 1<<36 - 1024} { // the second passes 2^32 blocks
		for i, chunk := range slices.Collect(slices.Chunk(want, aes.BlockSize)) {
			block.Encrypt(chunk, binary.BigEndian.AppendUint64(make([]byte, 8), uint64(first/aes.BlockSize)+uint64(i)))
		}
		rng := rand.New(rand.NewPCG(1, 2))
		for i := range 300 {
			from := rng.IntN(len(want))
			if i%3 == 0 {
				from -= from % aes.BlockSize
			}
			to := from + rng.IntN(len(want)-from+1)
			got := make([]byte, len(want)+1)
			testKey.Stream(file).XOR(got[from:to], first+unit.Bytes(from))
			if !bytes.Equal(got[from:to], want[from:to]) || !bytes.Equal(got[to:], make([]byte, len(got)-to)) {
				t.Fatalf("bytes %d to %d after %d are wrong, or later ones were touched", from, to, first)
			}
		}
	}
}

func TestAMessageOpensOnlyWithItsKeyAndPurpose(t *testing.T) {
	for _, message := range []string{"", "a title", "ends\x80\x00", strings.Repeat("x", padTo)} {
		sealed := testKey.Seal("listing", []byte(message))
		if got, err := testKey.Open("listing", sealed); err != nil || string(got) != message {
			t.Errorf("%q came back as %q, %v", message, got, err)
		}
		for name, key := range map[string]Key{"another": NewKey(), "no": {}} {
			if _, err := key.Open("listing", sealed); err == nil {
				t.Errorf("%s key opens it", name)
			}
		}
		if _, err := testKey.Open("manifest", sealed); err == nil {
			t.Error("it opens for another purpose")
		}
		if _, err := testKey.Open("listing", sealed[:len(sealed)-1]); err == nil {
			t.Error("it opens when cut")
		}
	}
}

func TestMessagesShareNoNonceAndHideTheirLength(t *testing.T) {
	a, b := testKey.Seal("listing", []byte("a")), testKey.Seal("listing", []byte("a longer title"))
	if bytes.Equal(a[:24], b[:24]) || bytes.Equal(a[:24], testKey.Seal("index", []byte("a"))[:24]) ||
		bytes.Equal(a[:24], NewKey().Seal("listing", []byte("a"))[:24]) {
		t.Error("a nonce is used twice, or does not depend on the key")
	}
	if len(a) != len(b) {
		t.Errorf("the lengths are %d and %d", len(a), len(b))
	}
}

func TestAKeyCannotBePrinted(t *testing.T) {
	holder := struct {
		Shown  Key
		hidden Key
	}{testKey, testKey}
	text, _ := json.Marshal(holder)
	for _, verb := range []string{"%v", "%+v", "%#v", "%s", "%q", "%x", "%d"} {
		text = fmt.Appendf(text, verb+verb+verb, testKey, holder, &holder)
	}
	for _, form := range []string{"0123456789abc", hex.EncodeToString([]byte("0123456")), "48 49 50", "MDEyMzQ1"} {
		if bytes.Contains(text, []byte(form)) {
			t.Errorf("the key shows in %s", text)
		}
	}
}

func BenchmarkStream(b *testing.B) {
	s, buf := testKey.Stream(0), make([]byte, 64*unit.KiB)
	b.SetBytes(int64(len(buf)))
	for b.Loop() {
		s.XOR(buf, 0)
	}
}
