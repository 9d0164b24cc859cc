package subtitle

import (
	"html"
	"strings"
	"unicode"
)

// style says which of the tags in styleTags are in force.
type style [3]bool

const (
	bold = iota
	italic
	underline

	styleTags = "biu"
	// maxTag bounds the search for the end of a tag, code block or entity.
	maxTag = 256
)

// builder writes WebVTT cue text. Whatever it is given, the tags that it writes
// are balanced, and there is no empty line or arrow to end the cue early.
type builder struct {
	out              strings.Builder
	open, want, base style
	// space is the white space that is due if more text follows.
	space    string
	settings string
	placed   bool // an override code has set the alignment
	drawing  bool // ASS vector shapes stand in place of text
}

func (b *builder) text(s string) {
	for _, r := range s {
		switch {
		case r == '\n':
			b.space = "\n"
		case r == ' ' || r == '\t':
			if b.space == "" {
				b.space = " "
			}
		case unicode.IsControl(r) || r == '\ufeff':
		case unicode.IsSpace(r) && (b.space == "\n" || b.out.Len() == 0):
		default:
			b.restyle()
			b.escape(r)
		}
	}
}

func (b *builder) escape(r rune) {
	switch r {
	case '&':
		b.out.WriteString("&amp;")
	case '<':
		b.out.WriteString("&lt;")
	case '>':
		b.out.WriteString("&gt;")
	default:
		b.out.WriteRune(r)
	}
}

// restyle writes the space and tags that are due before the next character.
func (b *builder) restyle() {
	same := 0
	for same < len(b.open) && b.open[same] == b.want[same] {
		same++
	}
	for i := len(b.open) - 1; i >= same; i-- {
		if b.open[i] {
			b.out.WriteString("</" + styleTags[i:i+1] + ">")
		}
	}
	if b.out.Len() > 0 {
		b.out.WriteString(b.space)
	}
	for i := same; i < len(b.want); i++ {
		if b.want[i] {
			b.out.WriteString("<" + styleTags[i:i+1] + ">")
		}
	}
	b.open, b.space = b.want, ""
}

func (b *builder) finish() string {
	b.want, b.space = style{}, ""
	b.restyle()
	return b.out.String()
}

// markup converts the text of an SRT or WebVTT cue. Bold, italic and underline
// are kept, other subtitle tags are dropped, and the rest is shown as written.
func markup(s string) (text, settings string) {
	var b builder
	for {
		i := strings.IndexAny(s, "<{&")
		if i < 0 {
			b.text(s)
			return b.finish(), b.settings
		}
		b.text(s[:i])
		s = s[i:]
		n := b.special(s[:min(len(s), maxTag)])
		if n == 0 {
			b.text(s[:1])
			n = 1
		}
		s = s[n:]
	}
}

// special applies the tag, code block or entity that s begins with and returns
// its length, or 0 if it is only text.
func (b *builder) special(s string) int {
	switch s[0] {
	case '<':
		if tag, _, ok := strings.Cut(s[1:], ">"); ok && !strings.ContainsAny(tag, "<\n") && b.tag(tag) {
			return len(tag) + 2
		}
	case '{':
		if block, _, ok := strings.Cut(s[1:], "}"); ok && strings.HasPrefix(block, `\`) {
			b.override(block)
			return len(block) + 2
		}
	case '&':
		if name, _, ok := strings.Cut(s[1:], ";"); ok && !strings.ContainsAny(name, "&<{ \n") {
			if entity := s[:len(name)+2]; html.UnescapeString(entity) != entity {
				b.text(html.UnescapeString(entity))
				return len(entity)
			}
		}
	}
	return 0
}

// tag applies what stands between angle brackets, if it is a subtitle tag.
func (b *builder) tag(tag string) bool {
	if _, ok := parseTime(tag); ok && strings.Contains(tag, ".") {
		return true // karaoke timing
	}
	tag, closing := strings.CutPrefix(strings.ToLower(tag), "/")
	name, attributes, _ := strings.Cut(strings.TrimRight(tag, "/ "), " ")
	name, _, _ = strings.Cut(name, ".")
	switch name {
	case "b", "i", "u":
		if attributes != "" && !strings.Contains(attributes, "=") {
			return false // as in "a<b and c>d"
		}
		b.want[strings.Index(styleTags, name)] = !closing
	case "br":
		b.text("\n")
	case "rt":
		if closing {
			b.text(")")
		} else {
			b.text("(")
		}
	case "font", "span", "s", "c", "v", "lang", "ruby":
	default:
		return false
	}
	return true
}
