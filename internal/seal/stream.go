//go:build !js

package seal

import (
	"crypto/aes"
	"crypto/cipher"
	"encoding/binary"

	"lukechampine.com/blake3"

	"github.com/tdht-project/tdht/internal/unit"
)

// Stream is the key stream of one file. It is safe for concurrent use.
type Stream struct{ block cipher.Block }

// Stream returns the stream of a video's file: 0 is the video, and its attachments
// follow. Bytes that were encrypted with it may leave the node for one content only.
func (k Key) Stream(file uint32) *Stream {
	subkey := blake3.Sum256(append(binary.BigEndian.AppendUint32([]byte("tdht stream "), file), *k.secret...))
	return &Stream{must(aes.NewCipher(subkey[:]))}
}

// XOR encrypts or decrypts, in place, the bytes that lie at off in the file. A nil
// Stream leaves them as they are.
func (s *Stream) XOR(p []byte, off unit.Bytes) {
	if s == nil {
		return
	}
	var counter [aes.BlockSize]byte
	binary.BigEndian.PutUint64(counter[8:], uint64(off/aes.BlockSize))
	ctr := cipher.NewCTR(s.block, counter[:])
	skipped := counter[:off%aes.BlockSize] // NewCTR has made its own copy
	ctr.XORKeyStream(skipped, skipped)
	ctr.XORKeyStream(p, p)
}
