package manifest

import (
	"errors"
	"html"
	"net/url"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/width"
)

// wrap breaks s after every n bytes with between.
func wrap(s string, n int, between string) string {
	var lines []string
	for line := range slices.Chunk([]byte(s), n) {
		lines = append(lines, string(line))
	}
	return strings.Join(lines, between)
}

var messages = []string{
	"LINK!", "LINK?", "LINK。", "请看LINK谢谢", "*LINK*", "_LINK_", "~~LINK~~", "[LINK](LINK)", "LINK's good", "LINK…", "LINK™",
	"tdht-node play LINK", "tdht-node play LINK --testnet", "watch this LINK tonight", "100% LINK a b", "LINK?t=90#x",
	"Published a (2 MiB, 0:20)\nLINK\n\nTo watch on another machine:\n  tdht-node play LINK\n",
	`<a href="LINK">here</a>`, "\x1b[1mLINK\x1b[0m", "|LINK|", "https://example.org/open/LINK&x=1", "\xff LINK \xfe",
}

func TestALinkIsFoundInAMessage(t *testing.T) {
	_, _, link := sample(t, "clip.mp4")
	s := link.String()
	forms := []string{
		s, strings.ToUpper(s), url.QueryEscape(s), url.QueryEscape(url.QueryEscape(s)), width.Widen.String(s),
		strings.ReplaceAll(s, "/", `\/`), strings.ReplaceAll(s, "/", `\u002F`), strings.ReplaceAll(s, "/", "&#x2F;"),
		strings.ReplaceAll(s, "/", "=2F"), strings.ReplaceAll(s, "/", "_"), "[" + s[:80] + "…](" + s + ")", link.ID.String() + " is " + s,
		url.QueryEscape(wrap(s, 50, "\r\n> ")), html.EscapeString(wrap(s, 50, "\n> ")), strconv.Quote(wrap(s, 50, "\r\n")),
	}
	for _, form := range forms {
		for _, message := range append(messages, strings.Repeat("A long mail. ", 2000)+"LINK") {
			text := strings.ReplaceAll(message, "LINK", form)
			if got, err := ParseLink(text); err != nil || !reflect.DeepEqual(got, link) {
				t.Fatalf("ParseLink(%.400q) = %v, %v", text, got, err)
			}
		}
	}
}

func TestAWrappedLinkIsJoined(t *testing.T) {
	_, _, link := sample(t, "clip.mp4")
	breaks := []string{" ", "\n", "\r\n> > ", " > ", "-\n", "=\r\n", "\\\n  ", " │\n│ ", "\u200b", "<wbr>", "<br />\n", "\nJD> ", "\n[12:03] <ann> "}
	for _, form := range []string{link.String(), url.QueryEscape(link.String())} {
		for _, between := range breaks {
			if form != link.String() && strings.Contains(between, "br") {
				continue // HTML does not break an escape
			}
			for n := 20; n < 100; n++ {
				text := wrap("Do see "+form, n, between) + " and tell me"
				if got, err := ParseLink(text); err != nil || !reflect.DeepEqual(got, link) {
					t.Fatalf("ParseLink(%q) = %v, %v", text, got, err)
				}
			}
		}
	}
}

func TestAnIDIsFoundInAMessage(t *testing.T) {
	_, _, link := sample(t, "clip.mp4")
	id := link.ID.String()
	forms := []string{id, scheme + id, scheme + id + "/", wrap(scheme+id, 30, "\n> "), url.QueryEscape(scheme + id),
		"http://127.0.0.1:8347/watch/" + id + "#key=A", "http://127.0.0.1:8347/v/" + id + "/clip.mp4"}
	for _, form := range forms {
		for _, message := range messages {
			text := strings.ReplaceAll(message, "LINK", form)
			if got, err := ParseLink(text); err != nil || got.ID != link.ID || got.Peers != nil {
				t.Fatalf("ParseLink(%q) = %v, %v", text, got, err)
			}
		}
	}
}

func TestADamagedLinkIsNotTakenForItsID(t *testing.T) {
	_, _, link := sample(t, "clip.mp4")
	s, slash := link.String(), len(scheme)+idLength
	for _, form := range []string{s[:len(s)-3], s[:slash+3], s + "aa", s[:slash+1] + "\n> " + s[slash+1:len(s)-3],
		s[:slash] + "\n" + s[slash:len(s)-3], url.QueryEscape(s[:len(s)-3]), s[:slash-4], s[:30] + s[31:]} {
		for _, message := range []string{"LINK", "watch this LINK tonight", "[LINK](LINK)"} {
			text := strings.ReplaceAll(message, "LINK", form)
			if got, err := ParseLink(text); !errors.Is(err, ErrBadLink) || errors.Is(err, ErrNoLink) {
				t.Errorf("ParseLink(%q) = %v, %v", text, got, err)
			}
		}
	}
	if _, err := ParseLink("watch this tonight"); !errors.Is(err, ErrNoLink) || !errors.Is(err, ErrBadLink) {
		t.Errorf("plain words give %v", err)
	}
}

func TestTheFirstOfTwoLinksIsTaken(t *testing.T) {
	_, _, first := sample(t, "clip.mp4")
	second := Link{ID: IDOf(nil), Peers: first.Peers}
	if got, err := ParseLink(first.String() + " " + second.String()); err != nil || got.ID != first.ID {
		t.Errorf("got %v, %v", got, err)
	}
}

func FuzzFindLink(f *testing.F) {
	_, _, link := sample(f, "clip.mp4")
	f.Add("see %2", "&amp; \\u00"+idPrefix)
	f.Fuzz(func(t *testing.T, before, after string) {
		_, _ = ParseLink(before + after)
		if text := before + " " + link.String() + " " + after; len(text) < 400 {
			if got, err := ParseLink(text); err != nil || len(got.Peers) == 0 {
				t.Fatalf("ParseLink(%q) = %v, %v", text, got, err)
			}
		}
	})
}
