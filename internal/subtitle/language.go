package subtitle

import (
	"slices"
	"strings"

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
