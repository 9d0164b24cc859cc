package config

import (
	"fmt"
	"slices"
	"strings"

	logging "github.com/ipfs/go-log/v2"
	"github.com/libp2p/go-libp2p/gologshim"
)

const ourLoggers = "tdht/"

// LogLevels says how much each subsystem logs. Later entries win.
type LogLevels []logLevel

// logLevel names one subsystem, "" for all of ours, or "*" for the libraries' too.
type logLevel struct{ subsystem, level string }

func (l *LogLevels) set(text string) error {
	*l = nil
	for part := range strings.SplitSeq(strings.ToLower(squeeze(text)), ",") {
		subsystem, level, named := strings.Cut(part, "=")
		if !named {
			subsystem, level = "", subsystem
		}
		if level == "warning" {
			level = "warn"
		}
		if !slices.Contains([]string{"debug", "info", "warn", "error"}, level) {
			return fmt.Errorf("%q is not a level; write debug, info, warn or error, alone or as transfer=debug", level)
		}
		*l = append(*l, logLevel{subsystem, level})
	}
	return nil
}

// Apply sets the levels of the process's loggers, libp2p's included.
// A subsystem is one of ours, with or without "tdht/", or else a library's.
func (l LogLevels) Apply() error {
	gologshim.SetDefaultHandler(logging.SlogHandler())
	known := logging.GetSubsystems()
	for _, entry := range l {
		var err error
		switch {
		case entry.subsystem == "":
			err = logging.SetLogLevelRegex("^"+ourLoggers, entry.level)
		case slices.Contains(known, ourLoggers+entry.subsystem):
			err = logging.SetLogLevel(ourLoggers+entry.subsystem, entry.level)
		default:
			err = logging.SetLogLevel(entry.subsystem, entry.level)
		}
		if err != nil {
			return fmt.Errorf("--log-level: %w", err)
		}
	}
	return nil
}

// OverWarnings returns l on top of a default that shows our own warnings.
func (l LogLevels) OverWarnings() LogLevels { return append(LogLevels{{"", "warn"}}, l...) }
