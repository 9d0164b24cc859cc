package report

import (
	"bytes"
	"encoding/xml"
	"errors"
	"flag"
	"io"
	"os"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the golden files")

func sample(seed uint64, share float64) *Report {
	r := &Report{Scenario: "codas", Settings: map[string]string{"rtt": "80ms"}, Sweep: "peers"}
	for _, at := range []Point{{"10", 10}, {"20", 20}} {
		r.Add(
			Run{"tdht", seed, at, map[string]float64{"origin_share": share / at.X, "hit_ratio": 1. / 3}},
			Run{"blind", seed, at, map[string]float64{"origin_share": 0.5}},
		)
	}
	return r
}

func TestFormatsArePinned(t *testing.T) {
	r := sample(1, 2)
	if err := r.Merge(sample(2, 4)); err != nil {
		t.Fatal(err)
	}
	for name, write := range map[string]func(io.Writer) error{"v1.json": r.WriteJSON, "v1.csv": r.WriteCSV, "v1.txt": r.WriteTable} {
		var got bytes.Buffer
		if err := write(&got); err != nil {
			t.Fatal(err)
		}
		if *update {
			if err := os.WriteFile("testdata/"+name, got.Bytes(), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		want, err := os.ReadFile("testdata/" + name)
		if err != nil || got.String() != strings.ReplaceAll(string(want), "\r\n", "\n") {
			t.Errorf("%s (%v) is now\n%s", name, err, &got)
		}
	}
	if mean, spread := r.Schemes["tdht"]["origin_share"], r.Spread["tdht"]["origin_share"]; mean != 0.15 || spread != [2]float64{0.1, 0.2} {
		t.Errorf("mean %v and spread %v at the last point", mean, spread)
	}
}

func TestMergeRefusesWhatWouldMislead(t *testing.T) {
	other, elsewhere := sample(2, 1), sample(2, 1)
	other.Scenario, elsewhere.Settings["rtt"] = "lips", "1s"
	for want, r := range map[string]*Report{"twice": sample(1, 1), "scenario lips": other, "settings differ": elsewhere} {
		if err := sample(1, 1).Merge(r); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestReadRefusesNamesThatArePaths(t *testing.T) {
	for _, text := range []string{
		`{"version":1,"scenario":"../x","runs":[{"scheme":"a","metrics":{}}]}`,
		`{"version":1,"scenario":"x","runs":[{"scheme":"a","metrics":{"b/../../c":1}}]}`,
		`{"version":2,"scenario":"x","runs":[{"scheme":"a"}]}`,
	} {
		if _, err := Read(strings.NewReader(text)); err == nil {
			t.Errorf("accepted %s", text)
		}
	}
}

func TestPlotsNameEveryScheme(t *testing.T) {
	lines, bars := sample(1, 1), &Report{Scenario: "codas"}
	bars.Add(lines.Runs[:2]...)
	for _, r := range []*Report{lines, bars} {
		var svg bytes.Buffer
		if err := r.WriteSVG(&svg, "origin_share"); err != nil {
			t.Fatal(err)
		}
		if text := svg.String(); !strings.Contains(text, ">tdht<") || !strings.Contains(text, ">blind<") {
			t.Errorf("a scheme is missing from\n%s", text)
		}
		if err := xml.Unmarshal(svg.Bytes(), &struct{}{}); err != nil {
			t.Error(err)
		}
	}
}

func FuzzRead(f *testing.F) {
	seed, err := os.ReadFile("testdata/v1.json")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(seed)
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := Read(bytes.NewReader(data))
		if err != nil {
			return
		}
		var first, second bytes.Buffer
		if err := errors.Join(r.WriteJSON(&first), r.WriteCSV(io.Discard), r.WriteTable(io.Discard)); err != nil {
			t.Fatal(err)
		}
		if r, err = Read(bytes.NewReader(first.Bytes())); err != nil || r.WriteJSON(&second) != nil || first.String() != second.String() {
			t.Fatalf("%s came back as %s (%v)", &first, &second, err)
		}
	})
}
