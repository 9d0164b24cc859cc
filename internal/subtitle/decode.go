package subtitle

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// decode returns data as UTF-8, with a note if the result is in doubt.
func decode(data []byte, language string) (text, note string) {
	if enc := wideEncoding(data); enc != nil {
		return decodeWith(enc, data), ""
	}
	if utf8.Valid(data) {
		if bytes.Contains(data, []byte("\x1b$B")) {
			return decodeWith(japanese.ISO2022JP, data), ""
		}
		return string(data), ""
	}
	if mostlyUTF8(data) {
		return strings.ToValidUTF8(string(data), "\ufffd"), "some of it is not valid UTF-8 and shows as \ufffd; save it again as UTF-8"
	}
	return decodeLegacy(bytes.TrimPrefix(data, []byte("\ufeff")), language)
}

func decodeWith(enc encoding.Encoding, data []byte) string {
	// These decoders replace what they cannot read, and return no error for it.
	text, _ := enc.NewDecoder().Bytes(data)
	return string(text)
}

// wideEncoding recognises UTF-16 and UTF-32 by how the colons in the cues' times
// are stored, so it needs no byte order mark.
func wideEncoding(data []byte) encoding.Encoding {
	colons := bytes.Count(data, []byte(":"))
	for _, c := range []struct {
		colon string
		enc   encoding.Encoding
	}{
		{":\x00\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
		{"\x00\x00\x00:", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
		{":\x00", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
		{"\x00:", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
	} {
		n := 0
		for unit := range slices.Chunk(data, len(c.colon)) {
			if string(unit) == c.colon {
				n++
			}
		}
		if 2*n > colons {
			return c.enc
		}
	}
	return nil
}

// mostlyUTF8 tells UTF-8 with a few bad bytes from a legacy code page, where
// valid sequences come only by chance.
func mostlyUTF8(data []byte) bool {
	good, bad := 0, 0
	for len(data) > 0 {
		r, n := utf8.DecodeRune(data)
		if n > 1 {
			good++
		} else if r == utf8.RuneError {
			bad++
		}
		data = data[n:]
	}
	return good > 4*bad
}
