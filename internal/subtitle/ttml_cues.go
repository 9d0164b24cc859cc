package subtitle

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Timed Text Markup Language 2, and its profiles IMSC, EBU-TT and iTT.

const (
	// forever is the end of what states none. Later times are refused.
	forever = 10000 * time.Hour
	// linger is how long a cue with no end stays, unless the next comes sooner.
	linger = 5 * time.Second
	// maxStyles bounds the styles that one element may draw on.
	maxStyles = 64
)

// ttml is the state of reading a document.
type ttml struct {
	doc                 document
	defined             map[string]*xmlNode // styles and regions by id
	looks               map[*xmlNode]map[string]string
	frameRate, tickRate float64
}

// scope is what an element inherits.
type scope struct {
	begin, end time.Duration
	style      style
	top        bool
	preserve   bool // line ends in the text are line breaks
}

func parseTTML(text string) (document, error) {
	root, err := parseXML(text)
	if err != nil {
		return document{}, err
	}
	t := ttml{defined: map[string]*xmlNode{}, looks: map[*xmlNode]map[string]string{}}
	t.frameRate = positive(root.attr("frameRate"))
	t.tickRate = cmp.Or(positive(root.attr("tickRate")), t.frameRate, 1)
	t.frameRate = cmp.Or(t.frameRate, 30)
	if ratio := strings.Fields(root.attr("frameRateMultiplier")); len(ratio) == 2 {
		t.frameRate *= cmp.Or(positive(ratio[0]), 1) / cmp.Or(positive(ratio[1]), 1)
	}
	t.define(root)
	t.walk(root, scope{end: forever})
	if t.doc.broken == 0 && !slices.ContainsFunc(t.doc.cues, func(c cue) bool { return c.text != "" }) {
		return document{}, errors.New("this TTML has no timed text")
	}
	closeCues(t.doc.cues)
	return t.doc, nil
}

// closeCues gives an end to the cues that last forever.
func closeCues(cues []cue) {
	slices.SortStableFunc(cues, func(a, b cue) int { return cmp.Compare(a.start, b.start) })
	next := forever
	for i := len(cues) - 1; i >= 0; i-- {
		if i+1 < len(cues) && cues[i+1].start > cues[i].start {
			next = cues[i+1].start
		}
		if cues[i].end >= forever {
			cues[i].end = min(next, cues[i].start+linger, forever-time.Millisecond)
		}
	}
}

// positive returns the decimal number in s, or 0.
func positive(s string) float64 {
	v, _ := decimal(s)
	return v
}

func decimal(s string) (float64, bool) {
	if !isDigits(strings.Replace(s, ".", "", 1)) || len(s) > 24 {
		return 0, false
	}
	v, err := strconv.ParseFloat(s, 64)
	return v, err == nil
}

func (t *ttml) define(n *xmlNode) {
	if id := n.attr("id"); id != "" && (n.name == "style" || n.name == "region") {
		t.defined[id] = n
	}
	for _, c := range n.children {
		t.define(c)
	}
}

// look returns the styling of n that WebVTT can express: that of the styles which it
// names or holds, and then its own.
func (t *ttml) look(n *xmlNode, depth int) map[string]string {
	look, known := t.looks[n]
	if known || n == nil || depth > maxDepth {
		return look
	}
	look = map[string]string{}
	if n.name == "style" || n.name == "region" {
		t.looks[n] = look // first, since styles may name each other
	}
	var sources []map[string]string
	for _, id := range strings.Fields(n.attr("style")) {
		sources = append(sources, t.look(t.defined[id], depth+1))
	}
	for _, c := range n.children {
		if c.name == "style" {
			sources = append(sources, t.look(c, depth+1))
		}
	}
	for _, name := range [...]string{"fontWeight", "fontStyle", "textDecoration", "origin", "extent", "displayAlign"} {
		value := n.attr(name)
		for _, source := range slices.Backward(sources[:min(len(sources), maxStyles)]) {
			value = cmp.Or(value, source[name])
		}
		if value != "" {
			look[name] = value
		}
	}
	return look
}

// enter returns s with the styling of n.
func (t *ttml) enter(n *xmlNode, s scope) scope {
	if region := t.defined[n.attr("region")]; region != nil {
		look := t.look(region, 0)
		s.restyle(look)
		s.top = isHigh(look)
	}
	s.restyle(t.look(n, 0))
	if space := n.attr("space"); space != "" {
		s.preserve = space == "preserve"
	}
	return s
}

func (s *scope) restyle(look map[string]string) {
	if v, ok := look["fontWeight"]; ok {
		s.style[bold] = v == "bold"
	}
	if v, ok := look["fontStyle"]; ok {
		s.style[italic] = v == "italic" || v == "oblique"
	}
	if v, ok := look["textDecoration"]; ok {
		s.style[underline] = strings.Contains(v, "underline")
	}
}

// isHigh reports whether a region puts its text in the upper third of the picture.
func isHigh(look map[string]string) bool {
	percent := func(pair string) (float64, bool) {
		number, ok := strings.CutSuffix(pair[strings.LastIndexByte(pair, ' ')+1:], "%")
		return positive(number), ok
	}
	y, ok := percent(look["origin"])
	if !ok {
		return look["origin"] == "" && look["displayAlign"] == "before"
	}
	height, ok := percent(look["extent"])
	if !ok {
		height = 100 - y
	}
	switch look["displayAlign"] {
	case "after":
		y += height
	case "center":
		y += height / 2
	}
	return y < 33
}

// walk gathers the cues in n, and returns when n ends.
func (t *ttml) walk(n *xmlNode, parent scope) time.Duration {
	s, ok := t.timed(n, t.enter(n, parent))
	if !ok {
		t.doc.skip(n.line)
		return parent.begin
	}
	isTimed := func(n *xmlNode) bool { return n.attr("begin")+n.attr("end")+n.attr("dur") != "" }
	if (n.name == "p" || n.name == "span") && (isTimed(n) || !slices.ContainsFunc(n.children, isTimed)) {
		var b builder
		t.write(&b, n, s)
		c := cue{start: s.begin, end: s.end, text: b.finish()}
		if s.top {
			c.settings = onTop
		}
		if c.start < c.end && (c.start > 0 || c.end < forever || isTimed(n)) {
			t.doc.cues = append(t.doc.cues, c)
		}
		return s.end
	}
	sequence := n.attr("timeContainer") == "seq"
	for _, c := range n.children {
		if c.name == "body" || c.name == "div" || c.name == "p" || c.name == "span" {
			if end := t.walk(c, s); sequence && end < forever {
				s.begin = end
			}
		}
	}
	if sequence && s.end == parent.end {
		return s.begin
	}
	return s.end
}

// timed narrows s to the times of n, which count from the beginning of s.
func (t *ttml) timed(n *xmlNode, s scope) (_ scope, ok bool) {
	begin, beginOK := t.time(n.attr("begin"), 0)
	end, endOK := t.time(n.attr("end"), forever)
	dur, durOK := t.time(n.attr("dur"), forever)
	s.begin, s.end = s.begin+begin, min(s.end, s.begin+end, s.begin+begin+dur)
	return s, beginOK && endOK && durOK && end >= begin
}

// time reads a clock time, with a fraction or frames, or a count with its unit.
func (t *ttml) time(s string, absent time.Duration) (time.Duration, bool) {
	if s == "" {
		return absent, true
	}
	var clock time.Duration
	var unit float64
	count := strings.TrimRight(s, "hmsft")
	switch strings.Count(s, ":") {
	case 0:
		unit = map[string]float64{"": 1, "h": 3600, "m": 60, "s": 1, "ms": 1e-3, "f": 1 / t.frameRate, "t": 1 / t.tickRate}[s[len(count):]]
	case 3:
		last, ok := strings.LastIndexByte(s, ':'), false
		if clock, ok = parseTime(s[:last]); !ok {
			return 0, false
		}
		count, _, _ = strings.Cut(s[last+1:], ".")
		unit = 1 / t.frameRate
	default:
		return parseTime(s)
	}
	n, ok := decimal(count)
	if !ok || !(unit > 0 && n*unit < (forever-clock).Seconds()-1) {
		return 0, false
	}
	return clock + time.Duration(n*unit*float64(time.Second)).Round(time.Millisecond), true
}

func (t *ttml) write(b *builder, n *xmlNode, s scope) {
	for _, c := range n.children {
		switch b.want = s.style; {
		case c.name == "br":
			b.text("\n")
		case c.name == "span":
			t.write(b, c, t.enter(c, s))
		case s.preserve:
			b.text(c.text)
		default:
			b.text(strings.ReplaceAll(c.text, "\n", " "))
		}
	}
}
