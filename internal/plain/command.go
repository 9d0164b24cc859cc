package plain

import (
	"regexp"
	"strings"
)

var bareWord = regexp.MustCompile(`^[\pL\pN_./:+-][\pL\pN_./:+=-]*$`)

// Command returns words as a line for the usual shell of the system goos, in which
// each stays one word. Windows has no quoting that both its shells take literally;
// there, double quotes keep spaces and operators.
func Command(words []string, goos string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		switch {
		case bareWord.MatchString(word):
			quoted[i] = word
		case goos == "windows":
			quoted[i] = `"` + strings.ReplaceAll(word, `"`, `""`) + `"`
		default:
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
