package config

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/tdht-project/tdht/internal/unit"
)

var (
	errSize = errors.New("write a size like 2GiB or 500MB")
	errRate = errors.New("write a rate like 2MB/s or 10Mbit, or none")
	errTime = errors.New("write a time like 90s, 1m30s or 1:30")
)

// maxQuantity leaves room to add sizes without overflow.
const maxQuantity = 1 << 60

// squeeze drops spaces of every kind, including the no-break ones in pasted text.
func squeeze(s string) string { return strings.Join(strings.Fields(s), "") }

// ParseSize reads a size such as "2GiB" or "500 MB". A bare number is bytes.
func ParseSize(s string) (unit.Bytes, error) {
	s = squeeze(s)
	if strings.Contains(s, ",") {
		// 1,500 is two different numbers in different countries.
		return 0, errors.New("write the number without a comma, like 1.5GiB or 1500MB")
	}
	n, err := humanize.ParseBytes(s)
	if err != nil || n > maxQuantity {
		return 0, errSize
	}
	return unit.Bytes(n), nil
}

// ParseRate reads a rate such as "2MB/s", "10Mbit" or "10 Mbps". "none" is 0.
func ParseRate(s string) (unit.Rate, error) {
	s = squeeze(s)
	lower := strings.ToLower(s)
	if lower == "none" || lower == "off" || lower == "unlimited" {
		return 0, nil
	}
	if strings.HasSuffix(s, "Bps") { // the one spelling whose meaning rests on case
		lower = strings.TrimSuffix(lower, "ps")
	}
	lower = strings.TrimSuffix(strings.TrimSuffix(lower, "/sec"), "/s")
	perByte := 1.0
	for _, bits := range []string{"bits", "bit", "bps"} {
		if rest, ok := strings.CutSuffix(lower, bits); ok {
			lower, perByte = rest, 8
			break
		}
	}
	n, err := ParseSize(lower)
	if err != nil {
		return 0, errRate
	}
	return unit.Rate(math.Ceil(float64(n) / perByte)), nil
}

// ParseTime reads a length of time such as "90s", "1m30s", "1:30" or "1:02:03".
// A bare number is seconds.
func ParseTime(s string) (time.Duration, error) {
	s = strings.ToLower(squeeze(s))
	if d, err := time.ParseDuration(strings.NewReplacer("min", "m", "sec", "s").Replace(s)); err == nil && d >= 0 {
		return d, nil
	}
	if ok, _ := regexp.MatchString(`^\d+(:[0-5]?\d){0,2}(\.\d+)?$`, s); !ok {
		return 0, errTime
	}
	var seconds float64
	for part := range strings.SplitSeq(s, ":") {
		n, err := strconv.ParseFloat(part, 64)
		if err != nil {
			return 0, errTime
		}
		seconds = seconds*60 + n
	}
	if seconds > maxQuantity/float64(time.Second) {
		return 0, errTime
	}
	return time.Duration(math.Round(seconds * float64(time.Second))), nil
}

// Time is a flag whose value ParseTime reads.
type Time time.Duration

// Set implements pflag.Value.
func (t *Time) Set(s string) error {
	d, err := ParseTime(s)
	*t = Time(d)
	return err
}

// Type implements pflag.Value.
func (*Time) Type() string { return "TIME" }

func (t *Time) String() string {
	if *t == 0 {
		return "0" // so that help shows no default
	}
	return time.Duration(*t).String()
}
