package manifest

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"

	"github.com/tdht-project/tdht/internal/seal"
)

// In a link, a key and keyCheck bytes of checksum make keyLength letters.
const (
	keyCheck  = 3
	keyLength = (seal.KeySize + keyCheck) * 8 / 5
)

var (
	// ErrNoKey means that a video is private, and its key was not given.
	ErrNoKey = errors.New("this video is private, and its key is missing: use the whole link, which ends in # and the key")
	// ErrWrongKey means that a link's key is cut short, mistyped, or another video's.
	ErrWrongKey = errors.New("the key is wrong")

	errKeyCut      = fmt.Errorf("%w: %w: it is cut short; copy the whole link again, with the %d characters after #", ErrBadLink, ErrWrongKey, keyLength)
	errKeyMistyped = fmt.Errorf("%w: %w: it is mistyped, or belongs to another video; copy the whole link again", ErrBadLink, ErrWrongKey)
)

// KeyText returns what follows # in the link or web address of a video.
func KeyText(id ID, key seal.Key) string {
	return hintEncoding.EncodeToString(checked(id, key.Bytes()))
}

func checked(id ID, key []byte) []byte {
	return binary.BigEndian.AppendUint32(bytes.Clone(key), checksum(id, key))[:seal.KeySize+keyCheck]
}

// parseKey reads the result of KeyText.
func parseKey(id ID, text string) (seal.Key, error) {
	if len(text) < keyLength {
		return seal.Key{}, errKeyCut
	}
	raw, err := hintEncoding.DecodeString(text)
	if err != nil || len(raw) < seal.KeySize || !bytes.Equal(raw, checked(id, raw[:seal.KeySize])) {
		return seal.Key{}, errKeyMistyped
	}
	return seal.KeyFromBytes(raw[:seal.KeySize]), nil
}

// WithoutKey cuts a link where its key would begin. Errors quote no other form of it.
func WithoutKey(text string) string {
	for _, mark := range []string{"#", "%23", "＃"} {
		text, _, _ = strings.Cut(text, mark)
	}
	return text
}
