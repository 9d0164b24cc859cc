package manifest

import (
	"errors"
	"fmt"
	"html"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

const (
	// Limits on the search, which keep it short in any text.
	maxMessage = 256 << 10
	maxStarts  = 64
	maxWords   = 512

	// wholeLine is the least that a wrapped link's inner line is taken to hold.
	// The marks that quote a line, such as initials or a time, are shorter.
	wholeLine = 16
	// maxLayers is how many times over a link may have been escaped.
	maxLayers = 4
)

// ErrNoLink means that nothing in a text even begins like a link. It matches ErrBadLink.
var ErrNoLink = fmt.Errorf("%w", ErrBadLink)

var (
	word = regexp.MustCompile(`[a-z0-9/]+`)
	// markup is what stands for a space: terminal colours, breaks in HTML, and escaped white space.
	markup = regexp.MustCompile(`\x1b\[[0-9;]*[a-z]|<w?br ?/?>|\\[nrt]`)
	// escape is a byte as URLs, JSON and quoted-printable mail write it. Of mail's,
	// only those that cannot be a query's value.
	escape = regexp.MustCompile(`(?:%|\\u00)[0-9a-f]{2}|=(?:2f|20|0a|0d)`)
	// quoteMark begins a quoted line of mail or chat.
	quoteMark = regexp.MustCompile(`\n.{0,40}> `)
	// brokenEscape is a URL's escape that a line break may have split.
	brokenEscape = regexp.MustCompile(`%[^a-z0-9%]*([0-9])[^a-z0-9%]*([0-9a-f])`)
)

// ParseLink finds a link, or else a bare id, in whatever text holds it: among
// other words, in any case, wrapped over lines, quoted, or escaped inside a URL.
// It takes the first link whose checksum is right, with its key. Its errors match ErrBadLink.
func ParseLink(text string) (Link, error) {
	if l, err := ParseExactLink(text); err == nil {
		return l, nil
	}
	if len(text) > maxMessage {
		return Link{}, fmt.Errorf("%w: the text is over %d KiB; copy only the link", ErrBadLink, maxMessage>>10)
	}
	lower := strings.ToLower(width.Fold.String(text))
	plain := unescape(lower)
	mended := unescape(brokenEscape.ReplaceAllString(quoteMark.ReplaceAllString(lower, " "), "%$1$2"))
	readings := []string{plain, lower, mended}
	l, err := findLink(text, readings)
	if err != nil {
		return Link{}, err
	}
	return withKey(l, readings)
}

// findLink searches the readings of text, of which the first is the likeliest.
func findLink(text string, readings []string) (Link, error) {
	for _, reading := range readings {
		for _, words := range starts(reading) {
			for _, shortest := range []int{1, wholeLine} {
				if l, err := join(words, shortest); !errors.Is(err, errMistyped) {
					return l, err
				}
			}
		}
	}
	plain := readings[0]
	found := starts(plain)
	for _, words := range found {
		if id, rest, ok := leadingID(words); ok {
			// A gateway's URL has a file's name where a link has its hints, and
			// a key may begin as hints do.
			if beginsHints(rest) && !strings.Contains(plain, "/v/"+id.String()) && !strings.Contains(plain, id.String()+"#") {
				return Link{}, errMistyped
			}
			return Link{ID: id}, nil
		}
	}
	if len(found) > 0 || strings.Contains(plain, scheme) {
		return Link{}, errMistyped
	}
	return Link{}, fmt.Errorf("%w: %.70q is not a video id; copy the whole link, from %s to its end", ErrNoLink, WithoutKey(text), scheme)
}

func unescape(text string) string {
	for range maxLayers {
		text = escape.ReplaceAllStringFunc(html.UnescapeString(text), func(code string) string {
			b, _ := strconv.ParseUint(code[len(code)-2:], 16, 8)
			return string(rune(b))
		})
		text = markup.ReplaceAllString(strings.ToLower(strings.ReplaceAll(text, `\/`, "/")), " ")
	}
	return text
}

// starts returns, for each place where an id begins, the words from there on.
func starts(text string) (found [][]string) {
	words := word.FindAllString(text, -1)
	letters := strings.Join(words, "") // a line may end inside the prefix
	for i, offset, from := 0, 0, 0; len(found) < maxStarts; from++ {
		n := strings.Index(letters[from:], idPrefix)
		if n < 0 {
			break
		}
		for from += n; offset+len(words[i]) <= from; i++ {
			offset += len(words[i])
		}
		found = append(found, append([]string{words[i][from-offset:]}, words[i+1:min(i+maxWords, len(words))]...))
	}
	return found
}

// join adds word to word until the checksum is right. A word of less than
// shortest bytes is tried as the last one, and then left out.
func join(words []string, shortest int) (Link, error) {
	var kept string
	for i, w := range words {
		text := kept + strings.ReplaceAll(w, "/", "")
		if len(text) > maxLinkText {
			break
		}
		if len(text) > idLength {
			if id, err := ParseID(text[:idLength]); err != nil {
				break
			} else if l, err := withHints(id, text[idLength:]); !errors.Is(err, errMistyped) {
				return l, err
			}
		}
		if i == 0 || len(w) >= shortest {
			kept = text
		}
	}
	return Link{}, errMistyped
}

// leadingID reads the id that words begin with. rest is what follows it, with a
// space between words.
func leadingID(words []string) (id ID, rest string, ok bool) {
	var text string
	for i, w := range words {
		if w+"://" == scheme {
			break // another link begins
		}
		if text += w; len(text) >= idLength {
			id, err := ParseID(text[:idLength])
			rest = text[idLength:] + " " + strings.Join(words[i+1:], " ")
			return id, rest, err == nil && id.String() == text[:idLength] && (rest[0] == ' ' || rest[0] == '/')
		}
	}
	return ID{}, "", false
}

// beginsHints tells a link's damaged hints from the words after a bare id.
func beginsHints(rest string) bool {
	rest = strings.TrimLeft(rest, " ")
	if after, slash := strings.CutPrefix(rest, "/"); slash && after != "" && after[0] != ' ' && after[0] != '/' {
		return true
	}
	next, _, _ := strings.Cut(strings.TrimLeft(rest, "/ "), " ")
	begins := func(version byte) bool { return strings.HasPrefix(next, hintEncoding.EncodeToString([]byte{version})) }
	return len(next) >= wholeLine && (begins(version) || begins(privateVersion))
}
