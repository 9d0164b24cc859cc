// Package hls reads a recording that is stored as an HLS playlist (RFC 8216) and its
// segments. It opens no file outside the playlist's folder, and nothing on the network.
package hls

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/tdht-project/tdht/internal/unit"
)

const (
	maxPlaylist = 16 * unit.MiB
	maxSegments = 200_000
	// maxChoices bounds a master playlist's variants, and its alternatives.
	maxChoices = 64
)

var attribute = regexp.MustCompile(`([A-Z0-9-]+)=(?:"([^"]*)"|([^,]*))`)

// playlist is a master playlist, with variants, or a media playlist, with segments.
type playlist struct {
	variants     []variant
	alternatives []alternative
	// segments begin with the initialisation section, if there is one.
	segments      []segment
	discontinuous bool
}

type variant struct {
	uri, audio, subtitles string
	bandwidth             uint64
}

// alternative is a further track of the variants that name its group.
type alternative struct {
	kind, group, uri, language string
	isDefault                  bool
}

type segment struct {
	uri string
	// part is the bytes of the file that count, or is zero for all.
	part unit.Range
	// key is the URI of its key for AES-128, or "".
	key string
	iv  [16]byte
}

// IsPlaylist reports whether a file that begins with start is an HLS playlist.
func IsPlaylist(start []byte) bool {
	text := bytes.TrimSpace(decode(start))
	return bytes.HasPrefix(text, []byte("#EXTM3U")) && bytes.Contains(text, []byte("#EXT-X-"))
}

// decode follows a byte order mark, and otherwise keeps the bytes, which may be names.
func decode(data []byte) []byte {
	text, _, _ := transform.Bytes(unicode.BOMOverride(transform.Nop), data)
	return text
}

// parser is the state of reading a playlist.
type parser struct {
	playlist
	variant  *variant // whose URI comes next
	next     segment
	ownIV    bool
	sequence uint64
	header   segment
	end      unit.Bytes // of the last byte range
}

func parse(data []byte) (playlist, error) {
	if !IsPlaylist(data) {
		return playlist{}, errors.New("it is not an HLS playlist")
	}
	var p parser
	number := 0
	for line := range strings.Lines(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(decode(data)))) {
		number++
		if err := p.read(strings.TrimSpace(line)); err != nil {
			return playlist{}, fmt.Errorf("line %d: %w", number, err)
		}
	}
	if len(p.variants)+len(p.segments) == 0 {
		return playlist{}, errors.New("it lists no segments")
	}
	return p.playlist, nil
}

func (p *parser) read(line string) (err error) {
	switch tag, value, _ := strings.Cut(line, ":"); {
	case len(p.segments) > maxSegments || len(p.variants) > maxChoices || len(p.alternatives) > maxChoices:
		return fmt.Errorf("over %d segments, or over %d variants or tracks", maxSegments, maxChoices)
	case line != "" && line[0] != '#':
		p.readURI(line)
	case tag == "#EXT-X-STREAM-INF":
		a := attributes(value)
		p.variant = &variant{audio: a["AUDIO"], subtitles: a["SUBTITLES"]}
		p.variant.bandwidth, _ = strconv.ParseUint(a["BANDWIDTH"], 10, 64) // It only ranks them.
	case tag == "#EXT-X-MEDIA":
		a := attributes(value)
		p.alternatives = append(p.alternatives, alternative{a["TYPE"], a["GROUP-ID"], a["URI"], a["LANGUAGE"], a["DEFAULT"] == "YES"})
	case tag == "#EXT-X-MEDIA-SEQUENCE":
		p.sequence, _ = strconv.ParseUint(value, 10, 64)
	case tag == "#EXT-X-DISCONTINUITY":
		p.discontinuous = true
	case tag == "#EXT-X-BYTERANGE":
		p.next.part, err = byteRange(value, p.end)
		p.end = p.next.part.End
	case tag == "#EXT-X-MAP":
		return p.readMap(attributes(value))
	case tag == "#EXT-X-KEY":
		return p.readKey(attributes(value))
	}
	return err
}

func (p *parser) readURI(uri string) {
	if p.variant != nil {
		p.variant.uri = uri
		p.variants, p.variant = append(p.variants, *p.variant), nil
		return
	}
	if p.next.uri = uri; !p.ownIV {
		p.next.iv = [16]byte{}
		binary.BigEndian.PutUint64(p.next.iv[8:], p.sequence)
	}
	p.segments = append(p.segments, p.next)
	p.next.part = unit.Range{}
	p.sequence++
}

func (p *parser) readMap(a map[string]string) (err error) {
	header := segment{uri: a["URI"], key: p.next.key, iv: p.next.iv}
	if a["BYTERANGE"] != "" {
		header.part, err = byteRange(a["BYTERANGE"], 0)
	}
	if len(p.segments) == 0 {
		p.header, p.segments = header, []segment{header}
	} else if header.uri != p.header.uri || header.part != p.header.part {
		return errors.New("its format changes midway")
	}
	return err
}

func (p *parser) readKey(a map[string]string) error {
	if p.next.key, p.ownIV = "", false; a["METHOD"] == "NONE" {
		return nil
	}
	if a["METHOD"] != "AES-128" || a["URI"] == "" {
		return fmt.Errorf("its encryption (%.20q) is not supported", a["METHOD"])
	}
	if p.next.key, p.ownIV = a["URI"], a["IV"] != ""; p.ownIV {
		iv, err := hex.DecodeString(strings.TrimPrefix(strings.ToLower(a["IV"]), "0x"))
		if err != nil || len(iv) != len(p.next.iv) {
			return errors.New("the IV is not 32 hexadecimal digits")
		}
		copy(p.next.iv[:], iv)
	}
	return nil
}

func attributes(list string) map[string]string {
	a := map[string]string{}
	for _, m := range attribute.FindAllStringSubmatch(list, maxChoices) {
		a[m[1]] = m[2] + strings.TrimSpace(m[3])
	}
	return a
}

// byteRange reads "length@offset". With no offset the range begins at after.
func byteRange(text string, after unit.Bytes) (unit.Range, error) {
	const bits = 44 // no sum over a playlist overflows
	lengthText, offsetText, placed := strings.Cut(text, "@")
	length, err := strconv.ParseUint(lengthText, 10, bits)
	offset := uint64(after)
	if placed && err == nil {
		offset, err = strconv.ParseUint(offsetText, 10, bits)
	}
	if err != nil || length == 0 {
		return unit.Range{}, fmt.Errorf("%.40q is no range of bytes", text)
	}
	return unit.Range{Start: unit.Bytes(offset), End: unit.Bytes(offset + length)}, nil
}
