//go:build !js

package manifest

import (
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/tdht-project/tdht/internal/seal"
)

// leastKey is how much of a key tells it from any other fragment of a URL.
const leastKey = 8

var (
	// fragment is what follows a # that is joined to a link, and an = that makes it a name.
	fragment = regexp.MustCompile(`[a-z0-9/]#([a-z0-9]+)(=?)`)
	// startTime is t in a URL's query: seconds, or as in 1h2m3s or 1:02:03.
	startTime = regexp.MustCompile(`[?&]t=(?:(\d{1,4})h|(\d{1,4}):(\d\d):)?(?:(\d{1,6})[m:])?(\d{1,7}(?:\.\d+)?)?`)
)

// withKey gives l the key that is in any of the readings of a text. Its checksum
// covers the id, so another link's is never taken.
func withKey(l Link, readings []string) (Link, error) {
	if len(l.Peers) > 0 && !l.Private {
		return l, nil
	}
	for _, reading := range readings {
		after := strings.SplitN(reading, "#", maxStarts+1)[1:]
		for _, text := range after {
			words := word.FindAllString(text, maxWords)
			for _, shortest := range []int{1, wholeLine} {
				if l.Key = joinKey(l.ID, words, shortest); l.Key.Known() {
					l.Private = true
					return l, nil
				}
			}
		}
	}
	found := fragment.FindStringSubmatch(ownText(readings[0], l.ID))
	if found == nil || found[2] != "" || !l.Private && len(found[1]) < leastKey {
		return l, nil
	}
	if _, err := parseKey(l.ID, found[1]); err != nil {
		return Link{}, err
	}
	return l, nil
}

// joinKey is join for a key.
func joinKey(id ID, words []string, shortest int) seal.Key {
	var kept string
	for i, w := range words {
		text := kept + w
		if key, err := parseKey(id, text); err == nil || len(kept) >= keyLength {
			return key
		}
		if i == 0 || len(w) >= shortest {
			kept = text
		}
	}
	return seal.Key{}
}

// ownText returns text from the id, if that is in one piece, up to the next link.
func ownText(text string, id ID) string {
	at := strings.Index(text, id.String())
	if at < 0 {
		return text
	}
	rest, _, _ := strings.Cut(text[at+len(idPrefix):], idPrefix)
	return rest
}

// StartTime returns the time that a link gives as ?t=, or zero.
func StartTime(link string) time.Duration {
	found := startTime.FindStringSubmatch(WithoutKey(unescape(strings.ToLower(link[:min(len(link), maxMessage)]))))
	var seconds float64
	for i, scale := range []float64{3600, 3600, 60, 60, 1} {
		if found != nil {
			n, _ := strconv.ParseFloat(found[i+1], 64) // 0 for a part that is absent
			seconds += n * scale
		}
	}
	return time.Duration(seconds * float64(time.Second))
}
