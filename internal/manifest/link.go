package manifest

import (
	"encoding/base32"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
	"unicode"

	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"
	"google.golang.org/protobuf/encoding/protowire"

	"github.com/tdht-project/tdht/internal/seal"
)

// Limits on a link.
const (
	MaxHints     = 4
	MaxHintAddrs = 8
	maxLinkText  = 8192
)

const scheme = "tdht://"

// ErrBadLink means that a text is neither a link nor an id.
var ErrBadLink = errors.New("not a valid link")

var errMistyped = fmt.Errorf("%w: it is mistyped or cut short; copy the whole link again", ErrBadLink)

// Hints are in base32 so that a change of letter case does no harm.
var hintEncoding = base32.NewEncoding("abcdefghijklmnopqrstuvwxyz234567").WithPadding(base32.NoPadding)

// Link names a video, and a few peers that had it.
type Link struct {
	ID    ID
	Peers []peer.AddrInfo
	// Private says that the video needs a key, which Key may then hold.
	Private bool
	Key     seal.Key
}

// Full is String with the key, if there is one. It is for the node's user alone.
func (l Link) Full() string {
	if !l.Key.Known() {
		return l.String()
	}
	return l.String() + "#" + KeyText(l.ID, l.Key)
}

// String returns one shell-safe word, which never has the key. It keeps the first
// MaxHints peers, and the first MaxHintAddrs addresses of each.
func (l Link) String() string {
	hints := []byte{version}
	if l.Private {
		hints[0] = privateVersion
	} else if len(l.Peers) == 0 {
		return scheme + l.ID.String()
	}
	for _, p := range l.Peers[:min(len(l.Peers), MaxHints)] {
		addrs := p.Addrs[:min(len(p.Addrs), MaxHintAddrs)]
		hints = protowire.AppendString(hints, string(p.ID))
		hints = append(hints, byte(len(addrs)))
		for _, a := range addrs {
			hints = protowire.AppendBytes(hints, a.Bytes())
		}
	}
	hints = binary.BigEndian.AppendUint32(hints, checksum(l.ID, hints))
	return scheme + l.ID.String() + "/" + hintEncoding.EncodeToString(hints)
}

// checksum covers the id too, so that a typing error anywhere is named as one.
func checksum(id ID, hints []byte) uint32 { return crc32.ChecksumIEEE(slices.Concat(id[:], hints)) }

// ParseExactLink reads a text that is a link or a bare id and nothing more, apart
// from spaces, quotes, brackets and a key. It is for what other machines send, where
// every version must accept the same public links. Its errors match ErrBadLink.
func ParseExactLink(text string) (Link, error) {
	if len(text) > maxLinkText {
		return Link{}, fmt.Errorf("%w: it is longer than %d characters; copy only the link", ErrBadLink, maxLinkText)
	}
	text = strings.TrimRight(strings.Map(tidy, text), "/.,;")
	text, key, keyed := strings.Cut(text, "#")
	name, hints, _ := strings.Cut(strings.TrimPrefix(text, scheme), "/")
	id, err := ParseID(name)
	if err != nil {
		return Link{}, fmt.Errorf("%w: %.70q is not a video id; copy the whole link, from %s to its end", ErrBadLink, WithoutKey(name), scheme)
	}
	l := Link{ID: id}
	if hints != "" {
		l, err = withHints(id, hints)
	}
	if keyed && err == nil {
		l.Private = true
		l.Key, err = parseKey(id, key)
	}
	if err != nil {
		return Link{}, err
	}
	return l, nil
}

func withHints(id ID, hints string) (Link, error) {
	l := Link{ID: id}
	raw, err := hintEncoding.DecodeString(hints)
	end := len(raw) - crc32.Size
	if err != nil || end < 1 || binary.BigEndian.Uint32(raw[end:]) != checksum(id, raw[:end]) {
		return Link{}, errMistyped
	}
	if raw[0] > privateVersion {
		return Link{}, fmt.Errorf("%w: %w", ErrBadLink, ErrNewer)
	}
	l.Private = raw[0] == privateVersion
	var ok bool
	if l.Peers, ok = decodeHints(raw[1:end]); !ok {
		return Link{}, fmt.Errorf("%w: its list of peers is malformed; ask for a new link", ErrBadLink)
	}
	return l, nil
}

func tidy(r rune) rune {
	if unicode.In(r, unicode.White_Space, unicode.Quotation_Mark, unicode.Cf) || strings.ContainsRune("<>()[]`", r) {
		return -1
	}
	return unicode.ToLower(r)
}

func decodeHints(raw []byte) (peers []peer.AddrInfo, ok bool) {
	for len(raw) > 0 {
		field, n := protowire.ConsumeBytes(raw)
		if n < 0 || n == len(raw) || raw[n] > MaxHintAddrs || len(peers) == MaxHints {
			return nil, false
		}
		id, err := peer.IDFromBytes(field)
		if err != nil {
			return nil, false
		}
		p, count := peer.AddrInfo{ID: id}, raw[n]
		raw = raw[n+1:]
		for range count {
			if field, n = protowire.ConsumeBytes(raw); n < 0 {
				return nil, false
			}
			raw = raw[n:]
			// An address in a protocol that this version lacks is skipped.
			if addr, err := ma.NewMultiaddrBytes(field); err == nil {
				p.Addrs = append(p.Addrs, addr)
			}
		}
		peers = append(peers, p)
	}
	return peers, true
}
