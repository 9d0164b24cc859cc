package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
	"github.com/spf13/pflag"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// FileName is the settings file in a node's folder.
const FileName = "config.toml"

const maxFileSize = 1 << 20

// Load reads the file at path into the flags that the command line left alone.
// The set is named after its command, as that of Settings.Flags is. A missing file is an empty one.
func Load(path string, flags *pflag.FlagSet) error {
	f, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return fmt.Errorf("cannot read the settings: %w", err)
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, maxFileSize+1))
	if err != nil {
		return fmt.Errorf("cannot read the settings: %w", err)
	}
	if len(data) > maxFileSize {
		return fmt.Errorf("%s is over 1 MiB, which no settings need; replace it", path)
	}
	if err := parse(data, flags); err != nil {
		return fmt.Errorf("%s, %w", path, err)
	}
	return nil
}

// decode returns data as UTF-8 with plain line ends. Keys and values are
// ASCII, so a legacy code page can only garble comments, which do not matter.
func decode(data []byte) ([]byte, error) {
	unmarked := unicode.UTF8
	if len(data) >= 2 && data[1] == 0 {
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	} else if len(data) >= 2 && data[0] == 0 {
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	data, _, err := transform.Bytes(unicode.BOMOverride(unmarked.NewDecoder()), data)
	tidy := strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u00a0", " ", "\ufeff", "", "\x1a", "", "“", `"`, "”", `"`)
	return []byte(tidy.Replace(strings.ToValidUTF8(string(data), "?"))), err
}

func parse(data []byte, flags *pflag.FlagSet) error {
	data, err := decode(data)
	if err != nil {
		return fmt.Errorf("line 1: not text; save it as UTF-8: %w", err)
	}
	lineAt := func(offset uint32) int { return 1 + bytes.Count(data[:offset], []byte("\n")) }
	// A value that a flag overrides is still checked, into settings that are thrown away.
	scratch := new(Settings).Flags()
	seen := map[string]int{}
	var p unstable.Parser
	for p.Reset(data); p.NextExpression(); {
		expr := p.Expression()
		written, offset := keyOf(expr)
		line := lineAt(offset)
		if expr.Kind != unstable.KeyValue {
			return fmt.Errorf("line %d: unknown section %q; put every key at the top level", line, written)
		}
		key := strings.ReplaceAll(strings.ToLower(strings.TrimLeft(written, "-")), "_", "-")
		flag := flags.Lookup(key)
		if flag == nil {
			return fmt.Errorf(`line %d: unknown key %q; the keys are the flags in "%s --help"`, line, written, flags.Name())
		}
		if first, twice := seen[key]; twice {
			return fmt.Errorf("line %d: %s is already set on line %d; keep one", line, key, first)
		}
		seen[key] = line
		if flag.Changed {
			if flag = scratch.Lookup(key); flag == nil {
				continue
			}
		}
		if err := assign(flag.Value, expr.Value()); err != nil {
			return fmt.Errorf("line %d: %s: %w", line, key, err)
		}
	}
	var syntax *unstable.ParserError
	if !errors.As(p.Error(), &syntax) {
		return p.Error()
	}
	// The highlight is a slice of data, so their capacities differ by its offset.
	line := lineAt(uint32(min(max(cap(data)-cap(syntax.Highlight), 0), len(bytes.TrimRight(data, "\n")))))
	text := strings.TrimSpace(strings.Split(string(data), "\n")[line-1])
	return fmt.Errorf(`line %d: cannot read %.80q; write key = "value", with quotes around all but numbers, true and false`, line, text)
}

func keyOf(expr *unstable.Node) (key string, offset uint32) {
	var parts []string
	for it := expr.Key(); it.Next(); {
		parts, offset = append(parts, string(it.Node().Data)), it.Node().Raw.Offset
	}
	return strings.Join(parts, "."), offset
}

func assign(to pflag.Value, from *unstable.Node) error {
	switch from.Kind {
	case unstable.Array:
		if v, ok := to.(*value); !ok || !v.repeats {
			return errors.New("takes one value, not a list")
		}
		for it := from.Children(); it.Next(); {
			if err := assign(to, it.Node()); err != nil {
				return err
			}
		}
		return nil
	case unstable.InlineTable:
		return errors.New("takes a value, not a table")
	}
	text := string(from.Data)
	if from.Kind == unstable.Integer || from.Kind == unstable.Float {
		text = strings.ReplaceAll(text, "_", "")
	}
	err := to.Set(text)
	if err == nil {
		return nil
	}
	if to.Type() == "bool" {
		err = errors.New("write true or false")
	}
	return fmt.Errorf("bad value %.80q; %w", text, err)
}
