package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/tdht-project/tdht/internal/sim/report"
	"github.com/tdht-project/tdht/internal/sim/scenario"
)

func sim(t *testing.T, line string, more ...string) (status int, stdout, stderr string) {
	var out, errs bytes.Buffer
	status = execute(t.Context(), append(strings.Fields(line), more...), &out, &errs)
	return status, out.String(), errs.String()
}

func mustSim(t *testing.T, line string, more ...string) string {
	t.Helper()
	status, stdout, stderr := sim(t, line, more...)
	if status != 0 {
		t.Fatalf("%s: status %d: %s", line, status, stderr)
	}
	return stdout
}

func write(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "what if.toml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

const tiny = "run lips --json --peers 4 --length 1m --cache 30%"

func TestSeedRepeatsByteForByte(t *testing.T) {
	dirs := []string{t.TempDir(), t.TempDir()}
	first := mustSim(t, tiny+" --seed 7 --jobs 1 --out", dirs[0])
	status, second, bar := sim(t, tiny+" --seed 7 --jobs 3 --progress --out", dirs[1])
	if status != 0 || first != second || strings.Count(first, "\n") != 1 || !strings.Contains(bar, "%") {
		t.Errorf("one seed gave\n%s%s\nwith the bar %q", first, second, bar)
	}
	for _, name := range []string{"lips.json", "lips.csv", "lips-hit_ratio.svg"} {
		a, _ := os.ReadFile(filepath.Join(dirs[0], name))
		b, _ := os.ReadFile(filepath.Join(dirs[1], name))
		if len(a) == 0 || !bytes.Equal(a, b) {
			t.Errorf("%s is missing, or differs", name)
		}
	}
	var seven, eight report.Report
	if json.Unmarshal([]byte(first), &seven) != nil || json.Unmarshal([]byte(mustSim(t, tiny+" --seed 8")), &eight) != nil {
		t.Fatal("not JSON")
	}
	for _, scheme := range []string{"tdht", "lips-alone", "random"} {
		if got := seven.Schemes[scheme]; got["continuity"] == 0 || got["origin_share"] == eight.Schemes[scheme]["origin_share"] {
			t.Errorf("%s: seed 7 gave %v and seed 8 %v", scheme, got, eight.Schemes[scheme])
		}
	}
}

func TestMergeEqualsOneRun(t *testing.T) {
	const sweep = tiny + " --schemes tdht --sweep peers=3"
	merged := mustSim(t, "merge --json", write(t, mustSim(t, sweep+" --seed 1")), write(t, mustSim(t, sweep+" --seed 2")))
	if whole := mustSim(t, sweep+" --seeds 2"); merged != whole {
		t.Errorf("merged\n%swhole\n%s", merged, whole)
	}
}

func TestFileEqualsFlagsHoweverItIsSaved(t *testing.T) {
	const text = "# what if\nPeers = 9\nlength = \"20s\"\nbitrate = \"1 Mbit\"\norigin_uplink = \"1MB/s\"\nchurn = 0.5\n"
	want := mustSim(t, "run steady --json --peers 2 --length 0:20 --bitrate 1Mbit --origin-uplink 8Mbit --churn 50%")
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	for _, saved := range []string{text, "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"), utf16} {
		if got := mustSim(t, "run STEADY --json --peers 2 --config", write(t, saved)); got != want {
			t.Errorf("%q gave\n%swant\n%s", saved, got, want)
		}
	}
}

func TestEverySettingChangesTheResult(t *testing.T) {
	values := map[string]string{
		"peers": "7", "length": "30s", "bitrate": "700kbit", "uplink": "100kbit", "downlink": "900kbit", "origin-uplink": "1Mbit",
		"origin-policy": "generous", "cache": "20%", "rtt": "300ms", "block": "250ms", "gap": "7s", "churn": "0.5", "nat": "0.5", "hard-nat": "0.5",
		"videos": "3", "duration": "2m", "watch": "10s", "seeks": "2",
	}
	for name, line := range map[string]string{
		"steady": "--peers 4 --length 50s --block 500ms", "novasky": "--peers 20 --videos 10 --length 1m --duration 1m --block 1s",
	} {
		sc, err := scenario.Find(name)
		if err != nil {
			t.Fatal(err)
		}
		line = "run " + name + " --schemes tdht " + line
		base := mustSim(t, line)
		for _, key := range sc.Keys() {
			if mustSim(t, line, "--"+key, values[key]) == base {
				t.Errorf("%s ignores %s", name, key)
			}
		}
	}
}

func TestBadInputIsRefusedByName(t *testing.T) {
	for _, c := range []struct{ line, file, want string }{
		{"run bittorrent", "", `unknown scenario "bittorrent"; choose one of temporal,`},
		{"run", "", "name one scenario"},
		{"run nettube --pears 3", "", "--pears"},
		{"run nettube --peers 0", "", "peers must be"},
		{"run nettube --peers many", "", `peers: bad value "many"`},
		{"run nettube --bitrate 0", "", "bitrate must be"},
		{"run nettube --cache 1kB", "", "cache must be at least"},
		{"run nettube --cache NaN%", "", "cache must be"},
		{"run nettube --churn NaN", "", "churn must be"},
		{"run nettube --rtt -5ms", "", "rtt: bad value"},
		{"run nettube --seeks 3", "", `nettube has no setting "seeks"`},
		{"run nettube --schemes vmesh", "", `no scheme "vmesh"`},
		{"run nettube --sweep peers=12000,-1", "", "peers must be"},
		{"run nettube --sweep 100,200", "", "sweep: bad value"},
		{"run nettube --seeds 0", "", "seeds must be"},
		{"run steady --uplink none", "", "uplink must be"},
		{"run nettube --config absent.toml", "", "absent.toml"},
		{"run nettube --config", "peers = 10\npears = 3", `line 2: unknown key "pears"; the keys are the flags in "tdht-sim run --help"`},
		{"run nettube --config", `uplink = "fast"`, "line 1: uplink: bad value"},
		{"run nettube --config", "peers = -4", "peers must be"},
	} {
		var more []string
		if c.file != "" {
			more = append(more, write(t, c.file))
		}
		if status, stdout, stderr := sim(t, c.line, more...); status != 2 || stdout != "" || strings.Count(stderr, "\n") != 1 || !strings.Contains(stderr, c.want) {
			t.Errorf("%s %s: status %d, %q, %q; want %q", c.line, c.file, status, stdout, stderr, c.want)
		}
	}
	if status, _, stderr := sim(t, "run nettube --out", write(t, "")); status != 1 || !strings.Contains(stderr, "--out") {
		t.Errorf("a file as the folder: status %d, %q", status, stderr)
	}
}

// What list shows can be given back as flags.
func TestListedSettingsReadBack(t *testing.T) {
	listing := mustSim(t, "list")
	for _, sc := range scenario.All() {
		var s scenario.Settings
		for name, text := range describe(sc, sc.Full, "") {
			if _, err := assign(sc, &s, name, text); err != nil || !strings.Contains(listing, name+"="+text) {
				t.Errorf("%s: %s=%s: %v", sc.Name, name, text, err)
			}
		}
		if s != sc.Full {
			t.Errorf("%s reads back as %+v, not %+v", sc.Name, s, sc.Full)
		}
	}
}
