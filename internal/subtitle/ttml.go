package subtitle

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// This file reads the XML of TTML and DFXP; ttml_cues.go gives it meaning.

const (
	// PrologSize is how far into a file its root element may begin.
	PrologSize = 8 << 10
	// maxDepth bounds the nesting of elements, and chains of styles.
	maxDepth = 32
)

var (
	ttmlRoot    = regexp.MustCompile(`^(?s:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*>)*<(\w+:)?tt[\s>]`)
	xmlEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)`)
)

// IsTTML reports whether data, or its start, is a TTML document in any encoding.
func IsTTML(data []byte) bool {
	start := bytes.ReplaceAll(data[:min(len(data), PrologSize)], []byte{0}, nil)
	for _, mark := range []string{"\ufeff", "\xff\xfe", "\xfe\xff"} {
		start = bytes.TrimPrefix(start, []byte(mark))
	}
	return ttmlRoot.Match(start)
}

// decodeXML believes the bytes before the declaration, which often outlives the
// encoding that it names.
func decodeXML(data []byte, language string) (text, note string) {
	if enc := wideXML(data); enc != nil {
		return decodeWith(enc, data), ""
	}
	if m := xmlEncoding.FindSubmatch(data[:min(len(data), PrologSize)]); m != nil && !utf8.Valid(data) && !mostlyUTF8(data) {
		name := strings.ToLower(string(m[1]))
		if enc, err := htmlindex.Get(name); err == nil && !strings.HasPrefix(name, "utf") {
			return decodeWith(enc, data), ""
		}
	}
	return decode(data, language)
}

// wideXML recognises UTF-16 and UTF-32 by the zeros around the first '<'.
func wideXML(data []byte) encoding.Encoding {
	at := bytes.IndexByte(data, '<')
	switch {
	case at < 0 || len(data) < at+4 || data[at+1] != 0:
		return nil
	case data[at+2] == 0 && at%4 == 0:
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case data[at+2] == 0:
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case at%2 == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	}
	return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
}

// xmlNode is an element, or text if it has no name. Namespaces are ignored, as TTML
// has had several.
type xmlNode struct {
	name, text string
	attrs      []xml.Attr
	children   []*xmlNode
	line       int
}

func (n *xmlNode) attr(name string) string {
	for _, a := range n.attrs {
		if a.Name.Local == name {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}

// parseXML returns the root element. It forgives a bare ampersand, HTML's entities and
// a <br> that is not closed.
func parseXML(text string) (*xmlNode, error) {
	d := xml.NewDecoder(strings.NewReader(strings.Join(splitLines(text), "\n")))
	d.Strict, d.Entity, d.AutoClose = false, xml.HTMLEntity, []string{"br"}
	d.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	for open := []*xmlNode{{}}; ; {
		token, err := d.Token()
		if err != nil {
			return nil, fmt.Errorf("it is not whole TTML: %w", err)
		}
		parent := open[len(open)-1]
		switch t := token.(type) {
		case xml.StartElement:
			if len(open) > maxDepth {
				return nil, errors.New("its elements are nested too deeply")
			}
			n := &xmlNode{name: t.Name.Local, attrs: t.Attr}
			n.line, _ = d.InputPos()
			parent.children, open = append(parent.children, n), append(open, n)
		case xml.EndElement:
			if open = open[:len(open)-1]; len(open) <= 1 {
				return parent, nil
			}
		case xml.CharData:
			parent.children = append(parent.children, &xmlNode{text: string(t)})
		}
	}
}

// Declared returns the language that a TTML document states, or "".
func Declared(data []byte) string {
	if !IsTTML(data) {
		return ""
	}
	text, _ := decodeXML(data, "")
	root, err := parseXML(text)
	if err != nil {
		return ""
	}
	code := root.attr("lang")
	for _, n := range root.children {
		code = cmp.Or(code, n.attr("lang"))
	}
	return Tag(code)
}
