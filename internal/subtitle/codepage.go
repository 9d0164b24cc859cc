package subtitle

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/unicode/norm"
)

var codePages = map[string]encoding.Encoding{
	"windows-874": charmap.Windows874, "windows-1250": charmap.Windows1250, "windows-1251": charmap.Windows1251,
	"windows-1252": charmap.Windows1252, "windows-1253": charmap.Windows1253, "windows-1254": charmap.Windows1254,
	"windows-1255": charmap.Windows1255, "windows-1256": charmap.Windows1256, "windows-1257": charmap.Windows1257,
	"windows-1258": charmap.Windows1258, "iso-8859-2": charmap.ISO8859_2, "iso-8859-4": charmap.ISO8859_4,
	"iso-8859-5": charmap.ISO8859_5, "iso-8859-6": charmap.ISO8859_6, "iso-8859-7": charmap.ISO8859_7,
	"iso-8859-8": charmap.ISO8859_8, "iso-8859-13": charmap.ISO8859_13, "iso-8859-15": charmap.ISO8859_15,
	"iso-8859-16": charmap.ISO8859_16, "koi8-r": charmap.KOI8R, "koi8-u": charmap.KOI8U,
	"ibm850": charmap.CodePage850, "ibm852": charmap.CodePage852, "ibm866": charmap.CodePage866,
	"macintosh": charmap.Macintosh, "x-mac-cyrillic": charmap.MacintoshCyrillic,
	"shift_jis": japanese.ShiftJIS, "euc-jp": japanese.EUCJP, "euc-kr": korean.EUCKR,
	"gb18030": simplifiedchinese.GB18030, "big5": traditionalchinese.Big5,
}

const (
	// sampleSize is how much text is scored.
	sampleSize = 8 << 10
	// Scores are per character beyond ASCII, and at most 1. The right reading of
	// ordinary text scores over 0.5, and gibberish under 0.
	//
	// evidence is the head start of the language in the file's name. It yields
	// only when that language's code pages give gibberish.
	evidence = 0.9
	// rarity is the handicap of a language's second code page; later ones have
	// more. It is for the whole sample, as some differ in a single letter.
	rarity = 0.12
)

// decodeLegacy reads data in the code page that makes it look most like some
// language. The note admits a guess that the named language does not support.
//
// gogs/chardet cannot take the language as evidence, and has no model for the
// Baltic, Thai or Vietnamese code pages.
func decodeLegacy(data []byte, language string) (text, note string) {
	sample := foreignLines(data)
	readings := map[string]reading{}
	var (
		best      string
		bestScore float64
		supported bool
	)
	for _, p := range profiles {
		named := p.covers(language)
		for i, name := range strings.Fields(p.codePages) {
			r, ok := readings[name]
			if !ok {
				r = read(sample, name)
				readings[name] = r
			}
			score := r.score(p.letters) - rarity*float64(i*i)/float64(max(r.total, 1))
			if named {
				score += evidence
			}
			if best == "" || score > bestScore {
				best, bestScore, supported = name, score, named
			}
		}
	}
	if !supported {
		note = fmt.Sprintf("its encoding was guessed as %s; if letters look wrong, save it as UTF-8 or put its language in its name, as in clip.tr.srt", best)
	}
	text = decodeWith(codePages[best], data)
	if best == "windows-1258" { // it stores tone marks apart from their letters
		text = norm.NFC.String(text)
	}
	return text, note
}

// covers reports whether p describes the language with the given tag.
func (p profile) covers(tag string) bool {
	base, _, _ := strings.Cut(tag, "-")
	if base == "nb" || base == "nn" {
		base = "no"
	}
	return p.tag == base
}

// foreignLines returns up to sampleSize bytes of the lines that are not ASCII.
func foreignLines(data []byte) (sample []byte) {
	for line := range bytes.FieldsFuncSeq(data, func(r rune) bool { return r == '\n' || r == '\r' }) {
		if slices.Max(line) < utf8.RuneSelf {
			continue
		}
		sample = append(append(sample, line[:min(len(line), sampleSize-len(sample))]...), '\n')
		if len(sample) >= sampleSize {
			break
		}
	}
	return sample
}

// reading is a sample as one code page has it.
type reading struct {
	letters map[rune]int // beyond ASCII, in lower case
	// shape scores what needs no language: punctuation, and how words are formed.
	shape int
	total int
}

// read decodes sample and weighs each character beyond ASCII in its context.
func read(sample []byte, codePage string) reading {
	text := []rune(" " + decodeWith(codePages[codePage], sample) + " ")
	r := reading{letters: map[rune]int{}}
	for i := 1; i < len(text)-1; i++ {
		before, c, after := text[i-1], text[i], text[i+1]
		if c < utf8.RuneSelf {
			continue
		}
		r.total++
		switch inWord := isAlphabetic(before) && isAlphabetic(after); {
		case unicode.IsLetter(c) && c != 'º' && c != 'ª' || unicode.IsMark(c):
			if c != 'İ' {
				r.letters[unicode.ToLower(c)]++
			} else {
				r.letters[c]++
			}
			r.shape += misshapen(before, c, after)
		case c == '’' || c == '´':
			r.shape += choose(unicode.IsLetter(before), 70, 30)
		case strings.ContainsRune("…–—·×\u00a0\u00ad", c):
			r.shape += choose(inWord, 40, 70)
		case c == '«' || c == '»':
			r.shape += choose(inWord, -100, 50)
		case strings.ContainsRune("€£°ºª©®™§•½", c):
			// Central European letters look like these in the wrong code page.
			r.shape += choose(isAlphabetic(after) && c != '°' || inWord, -100, choose(isAlphabetic(before), 30, 70))
		case strings.ContainsRune("¿¡", c):
			r.shape += choose(unicode.IsLetter(before), -100, 90)
		case strings.ContainsRune("‘“”„№♪،؛؟\u200c\u200e\u200f。、，！？：；「」『』（）《》・～\u3000", c):
			r.shape += choose(inWord && c < 0x3000 && c != '\u200c', -100, 70)
		case c == utf8.RuneError || unicode.IsControl(c) || unicode.Is(unicode.Co, c):
			r.shape -= 300
		default:
			r.shape -= choose(inWord, 150, 50)
		}
	}
	return r
}

// misshapen returns a penalty, in hundredths, if no word would have c here.
func misshapen(before, c, after rune) int {
	latin := func(r rune) bool { return r < 0x250 && unicode.IsLetter(r) }
	switch {
	case unicode.IsUpper(c) && unicode.IsLower(before), c != 'ß' && unicode.IsLower(c) && unicode.IsUpper(after):
		return -150
	case !latin(c) && !unicode.Is(unicode.Inherited, c) && (latin(before) || latin(after)):
		return -120 // two scripts in one word
	case latin(c) && latin(before) && latin(after) && min(before, after) >= utf8.RuneSelf:
		return -100 // three accented letters running
	case strings.ContainsRune("ςךםןףץة", c) && unicode.IsLetter(after):
		return -150 // these only end a word
	case unicode.IsMark(c) && !unicode.IsLetter(before) && !unicode.IsMark(before):
		return -150
	case unicode.IsUpper(c) && unicode.IsUpper(before):
		return -15 // most text is in lower case
	}
	return 0
}

// score says how well r fits a language with the given letters. Sums are kept
// in whole hundredths, so that the order of the map cannot change them.
func (r reading) score(letters string) float64 {
	alphabet := []rune(letters)
	sum := r.shape
	for c, n := range r.letters {
		switch rank := slices.Index(alphabet, c); {
		case isWide(c) && len(alphabet) > 0 && isWide(alphabet[0]):
			sum += n * choose(rank >= 0, 150, 25)
		case rank >= 0:
			sum += n * (100 - choose(c < 0x370, 3, 2)*rank)
		default:
			sum -= n * 60
		}
	}
	return float64(sum) / 100 / float64(max(r.total, 1))
}

// isWide reports whether c is in a script of China, Japan or Korea, at full width.
func isWide(c rune) bool { return c >= 0x3040 && c < 0xd7b0 }

func isAlphabetic(c rune) bool { return unicode.IsLetter(c) && !isWide(c) }

func choose(condition bool, yes, no int) int {
	if condition {
		return yes
	}
	return no
}
