// Package advice rewords the library's messages for users of the command. The public
// packages name a setting as a Go program knows it, such as Config.CacheSize, and
// never a flag or a command.
package advice

import (
	"regexp"
	"strings"
)

// A Phrase is advice that the command gives in other words than the library.
type Phrase struct{ Library, Command string }

// Phrases has all advice that needs more than a flag in place of its field.
var Phrases = []Phrase{
	{"open its link first", "play its link first, or see what is here with ls"},
	{"give a link, a video's id or a peer's id", "give a link, an id from ls, or a peer id from status"},
	{"take one from the mirror's Node.Addrs", `copy one from "tdht-node status" on the mirror`},
	{"pin its link there", `run "tdht-node pin" with its link there`},
	{"a node that sets Config.Relay", "a node that runs --relay"},
	{"leave Config.Listen empty", "drop --listen"},
	{"to listen on every interface", "or use --listen /ip4/0.0.0.0/udp/0/quic-v1 --listen /ip4/0.0.0.0/tcp/0"},
	{"PublishOptions.JoinHLS makes one video of it", "publish it with --convert to make one video of it"},
	{"Node.Convert adds a version that they all play", "publish it with --convert to add a version that they all play"},
	{"Config.Volunteer above zero", "--volunteer SIZE"},
}

var (
	// A quoted name is someone's text, and is matched only to be passed over.
	subject = func() *regexp.Regexp {
		choices := []string{`"(?:\\.|[^"\\])*"`}
		for _, p := range Phrases {
			choices = append(choices, regexp.QuoteMeta(p.Library))
		}
		return regexp.MustCompile(strings.Join(append(choices, `\b(?:Config|PublishOptions)\.[A-Z][A-Za-z]*`), "|"))
	}()
	wordStart = regexp.MustCompile(`([a-z])([A-Z])`)
)

// Reword returns text with flags for fields, and the command's own Phrases.
func Reword(text string) string {
	return subject.ReplaceAllStringFunc(text, func(found string) string {
		if found[0] == '"' {
			return found
		}
		for _, p := range Phrases {
			if found == p.Library {
				return p.Command
			}
		}
		_, field, _ := strings.Cut(found, ".")
		return "--" + strings.ToLower(wordStart.ReplaceAllString(field, "$1-$2"))
	})
}

// All returns each of texts reworded, and keeps nil apart from empty.
func All(texts []string) []string {
	out := texts[:0:0]
	for _, text := range texts {
		out = append(out, Reword(text))
	}
	return out
}

// Error returns err with its text reworded.
func Error(err error) error { return reworded{err} }

type reworded struct{ error }

func (e reworded) Error() string { return Reword(e.error.Error()) }
func (e reworded) Unwrap() error { return e.error }
