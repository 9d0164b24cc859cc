package subtitle

import (
	"strings"
	"testing"
	"time"
	"unicode/utf8"
)

func ttmlOf(attributes, content string) string {
	return `<?xml version="1.0"?><!-- a comment --><tt xmlns="http://www.w3.org/ns/ttml" ` + attributes + ">" + content + "</tt>"
}

var ttmlConversions = []struct{ name, in, want string }{
	{"clock times", ttmlOf("", `<body><div><p begin="00:00:01.000" end="00:00:02.500">One<br/>
		two &amp; R&D&nbsp;&lt;b&gt;</p></div></body>`), vttTimes + "One\ntwo &amp; R&amp;D\u00a0&lt;b&gt;\n"},
	{"ticks", ttmlOf(`ttp:tickRate="10000000"`, `<body><p begin="10000000t" end="25000000t">One</p></body>`), vttTimes + "One\n"},
	{"frames", ttmlOf(`ttp:frameRate="24"`, `<body><p begin="00:00:01:00" dur="36f">One</p></body>`), vttTimes + "One\n"},
	{"nested times", ttmlOf("", `<body begin="500ms"><div begin="0.5s"><p dur="1.5s">One</p></div></body>`), vttTimes + "One\n"},
	{"styles that name each other", ttmlOf("", `<head><style xml:id="a" style="b" tts:fontStyle="italic"/><style xml:id="b" style="a"/>
		<region xml:id="r" tts:origin="10% 5%" tts:extent="80% 20%"/></head>
		<body><p begin="1s" end="2.5s" region="r">One <span style="a">two</span></p></body>`), "00:00:01.000 --> 00:00:02.500 line:0\nOne <i>two</i>\n"},
	{"no end", ttmlOf("", `<body><p begin="1s">One</p><p begin="2.5s" end="3s">Two</p></body>`), vttTimes + "One\n\n00:00:02.500 --> 00:00:03.000\nTwo\n"},
}

func TestTTML(t *testing.T) {
	for _, c := range ttmlConversions {
		for _, data := range [][]byte{[]byte(c.in), encode(t, "utf-16le", c.in), encode(t, "utf-16be", c.in)} {
			if vtt, notes, err := Convert(data, ""); err != nil || notes != nil || string(vtt) != "WEBVTT\n\n"+c.want {
				t.Errorf("%s: error %v, notes %q\n got %q\nwant %q", c.name, err, notes, vtt, c.want)
			}
		}
	}
	for in, want := range map[string]string{
		ttmlConversions[0].in[:120]:                             "not whole",
		ttmlOf("", "<body><p>No times</p></body>"):              "no timed text",
		ttmlOf("", `<body><p begin="x" end="y">One</p></body>`): "line 1",
		ttmlOf("", strings.Repeat("<div>", 100)):                "too deeply",
	} {
		if _, _, err := Convert([]byte(in), ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", in, err, want)
		}
	}
}

func TestStyleAlignment(t *testing.T) {
	for _, c := range []struct {
		section, alignment, text string
		top                      bool
	}{
		{"V4+", "8", "x", true}, {"V4+", "5", "x", false}, {"V4+", "8", `{\an2}x`, false}, {"V4+", "2", `{\an8}x`, true},
		{"V4", "6", "x", true}, {"V4", "10", "x", false},
	} {
		in := "[" + c.section + " Styles]\nFormat: Name, Alignment\nStyle: S," + c.alignment +
			"\n[Events]\nFormat: Start, End, Style, Text\nDialogue: 0:00:01.00,0:00:02.00,S," + c.text
		if vtt, _, err := Convert([]byte(in), ""); err != nil || strings.Contains(string(vtt), onTop) != c.top {
			t.Errorf("%+v: %q, %v", c, vtt, err)
		}
	}
}

// packets are one of each Packing, in its order, that all say the same.
var packets = []string{
	"<i>One</i>",
	`0,0,Default,,0,0,0,,{\i1}One`,
	"id\n\n<i>One</i>",
	"\x00\x03One\x00\x00\x00\x16styl\x00\x01\x00\x00\x00\x03\x00\x01\x02\x10\xff\xff\xff\xff",
	"\x00\x00\x00\x1avttc\x00\x00\x00\x12payl<i>One</i>",
	ttmlOf("", `<body><p begin="1s" end="2.5s" tts:fontStyle="italic">One</p></body>`),
}

func trackOf(packing Packing, data []byte) Track {
	return Track{Packing: packing, Packets: []Packet{{time.Second, 2500 * time.Millisecond, data}}}
}

func TestTrack(t *testing.T) {
	for i, data := range packets {
		if vtt, _, err := trackOf(Packing(i+1), []byte(data)).Convert(""); err != nil || string(vtt) != "WEBVTT\n\n"+vttTimes+"<i>One</i>\n" {
			t.Errorf("packing %d: %q, %v", i+1, vtt, err)
		}
	}
}

func FuzzTTML(f *testing.F) {
	for _, c := range ttmlConversions {
		f.Add([]byte(c.in))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		Declared(data)
		if vtt, _, err := Convert(data, ""); err == nil && (!utf8.Valid(vtt) || !safeVTT.Match(vtt)) {
			t.Fatalf("unsafe: %q", vtt)
		}
	})
}

func FuzzTrack(f *testing.F) {
	for i, data := range packets {
		f.Add(uint8(i), []byte(data))
	}
	f.Fuzz(func(t *testing.T, packing uint8, data []byte) {
		if vtt, _, err := trackOf(Packing(int(packing)%len(packets)+1), data).Convert(""); err == nil && (!utf8.Valid(vtt) || !safeVTT.Match(vtt)) {
			t.Fatalf("unsafe: %q", vtt)
		}
	})
}
