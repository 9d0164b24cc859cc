// Package cid stands in for go-cid. It knows version 1 in base32, as video ids are written.
package cid

import (
	"encoding/base32"
	"errors"
	"strings"
)

// Raw is the type of plain bytes.
const Raw = 0x55

var encoding = base32.NewEncoding("abcdefghijklmnopqrstuvwxyz234567").WithPadding(base32.NoPadding)

// Cid is a version, a type of one byte, and a multihash.
type Cid []byte

// NewCidV1 returns the id of content of that type and hash.
func NewCidV1(kind byte, hash []byte) Cid { return append(Cid{1, kind}, hash...) }

// Decode reads what String writes.
func Decode(s string) (Cid, error) {
	text, ok := strings.CutPrefix(s, "b")
	raw, err := encoding.DecodeString(text)
	if !ok || err != nil || len(raw) < 2 || raw[0] != 1 {
		return nil, errors.New("not a CID")
	}
	return raw, nil
}

// Type returns the content's type.
func (c Cid) Type() byte { return c[1] }

// Hash returns the multihash.
func (c Cid) Hash() []byte { return c[2:] }

func (c Cid) String() string { return "b" + encoding.EncodeToString(c) }
