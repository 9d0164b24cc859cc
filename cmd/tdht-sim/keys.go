package main

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/pflag"

	"github.com/tdht-project/tdht/internal/config"
	"github.com/tdht-project/tdht/internal/sim/report"
	"github.com/tdht-project/tdht/internal/sim/scenario"
	"github.com/tdht-project/tdht/internal/unit"
)

// key is a setting, as a flag and in a file.
type key struct {
	name, kind, help string
	set              func(text string) error
	get              func() report.Point
}

func (k *key) Set(text string) error { return k.set(strings.TrimSpace(text)) }
func (k *key) Type() string          { return k.kind }
func (k *key) String() string        { return "" }

// keysOf returns the keys that read and write s.
func keysOf(s *scenario.Settings) []*key {
	return []*key{
		count("peers", "how many viewers", &s.Peers),
		period("length", "a video's playing time", &s.Length),
		rate("bitrate", "a video's bitrate", &s.Bitrate),
		rate("uplink", "every peer's uplink, in place of the scenario's mix", &s.Uplink),
		rate("downlink", "every peer's downlink, in place of the scenario's mix", &s.Downlink),
		rate("origin-uplink", "an origin's uplink", &s.OriginUplink),
		choice("origin-policy", "the origin's policy", "fallback", "generous", &s.Generous),
		cache(s),
		period("rtt", "the mean round trip", &s.RTT),
		period("block", "a block's playing time; 0 is the node's own size, and slowest", &s.Block),
		period("gap", "the mean time between arrivals", &s.Gap),
		number("churn", "SHARE", "the share of peers that go without notice", &s.Churn, parseShare, func(x float64) string { return fmt.Sprint(x) }),
		number("nat", "SHARE", "the share of peers behind a NAT that keeps ports", &s.NAT, parseShare, func(x float64) string { return fmt.Sprint(x) }),
		number("hard-nat", "SHARE", "the share of peers behind a NAT that draws ports", &s.HardNAT, parseShare, func(x float64) string { return fmt.Sprint(x) }),
		count("videos", "how many videos", &s.Videos),
		period("duration", "how long new viewings are measured, once caches are warm", &s.Duration),
		period("watch", "how long a viewer plays before it jumps or stops; 0 is to the end", &s.Watch),
		count("seeks", "jumps by each viewer", &s.Seeks),
	}
}

func number[T ~int | ~int64 | ~float64](name, kind, help string, at *T, parse func(string) (T, error), show func(T) string) *key {
	return &key{
		name: name, kind: kind, help: help,
		set: func(text string) (err error) { *at, err = parse(text); return err },
		get: func() report.Point { return report.Point{Text: show(*at), X: float64(*at)} },
	}
}

func count(name, help string, at *int) *key {
	return number(name, "N", help, at, func(text string) (int, error) {
		n, err := strconv.Atoi(text)
		if err != nil {
			return 0, errors.New("write a whole number, like 100")
		}
		return n, nil
	}, strconv.Itoa)
}

func period(name, help string, at *time.Duration) *key {
	return number(name, "TIME", help, at, config.ParseTime, time.Duration.String)
}

func rate(name, help string, at *unit.Rate) *key {
	return number(name, "RATE", help, at, config.ParseRate, func(r unit.Rate) string { return si(float64(r)*8, "bit") })
}

func cache(s *scenario.Settings) *key {
	return &key{
		name: "cache", kind: "SIZE", help: "every peer's cache, or its share of one video, like 10%",
		set: func(text string) (err error) {
			if s.Cache, s.CacheShare = 0, 0; strings.HasSuffix(text, "%") {
				s.CacheShare, err = parseShare(text)
			} else {
				s.Cache, err = config.ParseSize(text)
			}
			return err
		},
		get: func() report.Point {
			if s.CacheShare != 0 {
				return report.Point{Text: humanize.FtoaWithDigits(100*s.CacheShare, 4) + "%", X: s.CacheShare * float64(s.Bitrate.In(s.Length))}
			}
			if s.Cache%unit.MiB == 0 {
				return report.Point{Text: fmt.Sprintf("%dMiB", s.Cache/unit.MiB), X: float64(s.Cache)}
			}
			return report.Point{Text: si(float64(s.Cache), "B"), X: float64(s.Cache)}
		},
	}
}

func choice(name, help, no, yes string, at *bool) *key {
	return &key{
		name: name, kind: no + "|" + yes, help: help,
		set: func(text string) error {
			if *at = strings.EqualFold(text, yes); !*at && !strings.EqualFold(text, no) {
				return fmt.Errorf("write %s or %s", no, yes)
			}
			return nil
		},
		get: func() report.Point {
			if *at {
				return report.Point{Text: yes, X: 1}
			}
			return report.Point{Text: no}
		},
	}
}

func si(x float64, name string) string {
	if x == 0 {
		return "0"
	}
	return strings.ReplaceAll(humanize.SIWithDigits(x, 6, name), " ", "")
}

func parseShare(text string) (float64, error) {
	digits, percent := strings.CutSuffix(text, "%")
	x, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	if err != nil {
		return 0, errors.New("write a share like 0.3 or 30%")
	}
	if percent {
		x /= 100
	}
	return x, nil
}

// find returns the key of that name, if the scenario reads it.
func find(sc *scenario.Scenario, s *scenario.Settings, name string) (*key, error) {
	for _, k := range keysOf(s) {
		if k.name == name && sc.Reads(name) {
			return k, nil
		}
	}
	return nil, fmt.Errorf("%s has no setting %.80q; it has %s", sc.Name, name, strings.Join(sc.Keys(), ", "))
}

func assign(sc *scenario.Scenario, s *scenario.Settings, name, text string) (report.Point, error) {
	k, err := find(sc, s, name)
	if err != nil {
		return report.Point{}, err
	}
	if err := k.Set(text); err != nil {
		return report.Point{}, fmt.Errorf("%s: bad value %.80q; %w", name, text, err)
	}
	return k.get(), nil
}

// load reads a TOML file of settings into s.
func load(sc *scenario.Scenario, s *scenario.Settings, path string) error {
	if _, err := os.Stat(path); err != nil {
		return fmt.Errorf("cannot read the settings: %w", err)
	}
	flags := pflag.NewFlagSet("tdht-sim run", pflag.ContinueOnError)
	for _, k := range keysOf(s) {
		if _, err := find(sc, s, k.name); err != nil {
			k.set = func(string) error { return err }
		}
		flags.Var(k, k.name, k.help)
	}
	return config.Load(path, flags)
}

// describe returns the settings that a scenario reads, but for one.
func describe(sc *scenario.Scenario, s scenario.Settings, but string) map[string]string {
	all := map[string]string{}
	for _, k := range keysOf(&s) {
		if sc.Reads(k.name) && k.name != but {
			all[k.name] = k.get().Text
		}
	}
	return all
}
