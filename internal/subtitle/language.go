package subtitle

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/language"
)

// Language returns the BCP 47 tag of the first language in label, the part of a
// file's name like "tr", "pt_BR", "eng.forced" or "French". It returns "" if
// there is none.
func Language(label string) string {
	for word := range strings.FieldsFuncSeq(label, func(r rune) bool { return strings.ContainsRune(". ()[],", r) }) {
		if tag := parseLanguage(word); tag != "" {
			return tag
		}
		if first, _, ok := strings.Cut(strings.ReplaceAll(word, "_", "-"), "-"); ok && IsLanguage(first) {
			return parseLanguage(first)
		}
	}
	return ""
}

// qualifiers are the words besides its language that describe a subtitle.
var qualifiers = strings.Fields("forced sdh cc hi full default foreign signs songs sub subs subtitle subtitles " +
	"simplified traditional latin american european canadian brazil us uk")

// Describe reads a name like "2_English" or "French (forced)". It returns the first
// language in it, and whether the name has nothing else but numbers and qualifiers.
func Describe(name string) (tag string, only bool) {
	if tag = parseLanguage(name); tag != "" {
		return tag, true
	}
	only = true
	for word := range strings.FieldsFuncSeq(strings.ToLower(name), func(r rune) bool { return strings.ContainsRune(". ()[],_", r) }) {
		pieces := []string{word}
		if !IsLanguage(word) {
			pieces = strings.Split(word, "-")
		}
		for _, piece := range pieces {
			language := parseLanguage(piece)
			if language == "" && piece != "" && !isDigits(piece) && !slices.Contains(qualifiers, piece) {
				// What went before was a title, whose "it" or "no" is no language.
				tag, only = "", false
			}
			tag = cmp.Or(tag, language)
		}
	}
	return cmp.Or(tag, named(name)), only
}

// named returns the first language that text names in full.
func named(text string) string {
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return !unicode.IsLetter(r) }) {
		if tag := parseLanguage(word); len(word) > 3 && tag != "" {
			return tag
		}
	}
	return ""
}

// Tag returns the BCP 47 form of the language code in a container, or "" for none.
func Tag(code string) string {
	if tag := parseLanguage(code); tag != "" {
		return tag
	}
	if tag, err := language.Parse(code); err == nil && !tag.IsRoot() && len(code) <= 35 && code != "zxx" && code != "mis" {
		return tag.String()
	}
	return ""
}

// IsLanguage reports whether word is a language's code or name and no more.
func IsLanguage(word string) bool { return parseLanguage(word) != "" }

func parseLanguage(word string) string {
	word = strings.ToLower(strings.ReplaceAll(word, "_", "-"))
	for _, p := range profiles {
		if slices.Contains(strings.Fields(p.names), word) {
			return p.tag
		}
	}
	tag, err := language.Parse(word)
	if err != nil || len(tag.Variants())+len(tag.Extensions()) > 0 {
		return ""
	}
	// Most words of three letters are the code of some small language ("sdh",
	// "new", "dub"), so only those that have a two-letter form count.
	base, _, _ := tag.Raw()
	if code := base.String(); len(code) != 2 && code != "fil" && code != "yue" {
		return ""
	}
	return tag.String()
}
