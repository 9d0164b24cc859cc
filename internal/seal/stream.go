//go:build !js

package seal

import (
	"crypto/cipher"
	"encoding/binary"
	"runtime"
	"sync"

	"golang.org/x/crypto/chacha20"
	"golang.org/x/crypto/chacha20poly1305"

	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// chunkSize is how many bytes share a nonce. Every block size is a multiple of it.
	chunkSize = 4 * unit.KiB
	// cipherBlock is the step of ChaCha20's counter.
	cipherBlock = 64
	// viaAEAD is set where x/crypto has vector code for ChaCha20 only inside
	// ChaCha20-Poly1305. With the tag thrown away, that is still several times as fast.
	viaAEAD = runtime.GOARCH == "amd64"
)

// Stream is the key stream of one file. It is safe for concurrent use.
type Stream struct {
	subkey []byte
	aead   cipher.AEAD
}

// Stream returns the stream of a video's file: 0 is the video, and its attachments
// follow. Bytes that were encrypted with it may leave the node for one content only.
func (k Key) Stream(file uint32) *Stream {
	subkey := must(chacha20.HChaCha20(k.Bytes(), binary.BigEndian.AppendUint32([]byte("tdht stream "), file)))
	return &Stream{subkey, must(chacha20poly1305.New(subkey))}
}

type scratch struct {
	nonce  [chacha20.NonceSize]byte
	sealed [chunkSize + chacha20poly1305.Overhead]byte
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// XOR encrypts or decrypts, in place, the bytes that lie at off in the file. A nil
// Stream leaves them as they are.
func (s *Stream) XOR(p []byte, off unit.Bytes) {
	if s == nil {
		return
	}
	work := scratches.Get().(*scratch)
	defer scratches.Put(work)
	for len(p) > 0 {
		within := off % chunkSize
		part := p[:min(unit.Bytes(len(p)), chunkSize-within)]
		binary.BigEndian.PutUint64(work.nonce[4:], uint64(off/chunkSize))
		if viaAEAD && within == 0 {
			copy(part, s.aead.Seal(work.sealed[:0], work.nonce[:], part, nil))
		} else {
			c := must(chacha20.NewUnauthenticatedCipher(s.subkey, work.nonce[:]))
			c.SetCounter(1 + uint32(within/cipherBlock)) // as the AEAD counts
			skipped := work.sealed[:within%cipherBlock]
			c.XORKeyStream(skipped, skipped)
			c.XORKeyStream(part, part)
		}
		p, off = p[len(part):], off+unit.Bytes(len(part))
	}
}
