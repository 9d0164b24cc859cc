// Package transcript reads the commands of the policies' transcript tests. Each
// file in a package's testdata is one scenario; go test -rewrite regenerates them.
package transcript

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/cockroachdb/datadriven"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

// Command is one line of input, such as "join a has=0-9,20 origin".
type Command struct {
	t    *testing.T
	Verb string
	args []string
}

// Run plays each scenario on a driver that start makes. The driver returns the
// lines that a command prints.
func Run(t *testing.T, start func() func(Command) []string) {
	datadriven.Walk(t, "testdata", func(t *testing.T, path string) {
		drive := start()
		datadriven.RunTest(t, path, func(t *testing.T, d *datadriven.TestData) string {
			var out []string
			for line := range strings.Lines(d.Input) {
				words := strings.Fields(line)
				out = append(out, drive(Command{t, words[0], words[1:]})...)
			}
			return strings.Join(out, "\n")
		})
	})
}

// Peer returns the peer that the first argument names: one letter.
func (c Command) Peer() unit.Peer { return unit.Peer(c.args[0][0]) }

// Word returns the first argument.
func (c Command) Word() string { return c.args[0] }

// Get returns the value of key=value, and whether the key is there at all.
func (c Command) Get(key string) (string, bool) {
	for _, arg := range c.args {
		if k, v, _ := strings.Cut(arg, "="); k == key {
			return v, true
		}
	}
	return "", false
}

// Flag reports whether key is there.
func (c Command) Flag(key string) bool {
	_, ok := c.Get(key)
	return ok
}

func (c Command) number(text string) int {
	n, err := strconv.Atoi(text)
	if err != nil {
		c.t.Fatal(err)
	}
	return n
}

// Int returns a number, or fallback if it is not given.
func (c Command) Int(key string, fallback int) int {
	if v, ok := c.Get(key); ok {
		return c.number(v)
	}
	return fallback
}

// Duration returns a time, or fallback if it is not given.
func (c Command) Duration(key string, fallback time.Duration) time.Duration {
	v, ok := c.Get(key)
	if !ok {
		return fallback
	}
	d, err := time.ParseDuration(v)
	if err != nil {
		c.t.Fatal(err)
	}
	return d
}

// Runs reads a list like 0-9,20, in which both ends count.
func (c Command) Runs(key string) (runs []unit.Run) {
	v, _ := c.Get(key)
	for part := range strings.FieldsFuncSeq(v, func(r rune) bool { return r == ',' }) {
		first, last, ranged := strings.Cut(part, "-")
		if !ranged {
			last = first
		}
		runs = append(runs, unit.Run{Start: unit.Block(c.number(first)), End: unit.Block(c.number(last) + 1)})
	}
	return runs
}

// Pieces reads blocks=LIST, or rows=LIST of stripe=N.
func (c Command) Pieces() (pieces []exchange.Piece) {
	for _, run := range c.Runs("blocks") {
		for b := run.Start; b < run.End; b++ {
			pieces = append(pieces, exchange.Original(b))
		}
	}
	for _, run := range c.Runs("rows") {
		for r := run.Start; r < run.End; r++ {
			pieces = append(pieces, exchange.Piece{Stripe: unit.Stripe(c.Int("stripe", 0)), Row: unit.Row(r)})
		}
	}
	return pieces
}

// Printer puts the pieces of like actions on one line.
type Printer struct {
	heads  []string
	pieces map[string][]exchange.Piece
}

// Add notes an action, with its pieces if it has any.
func (p *Printer) Add(head string, pieces ...exchange.Piece) {
	if p.pieces == nil {
		p.pieces = map[string][]exchange.Piece{}
	}
	if _, seen := p.pieces[head]; !seen {
		p.heads = append(p.heads, head)
	}
	p.pieces[head] = append(p.pieces[head], pieces...)
}

// Lines returns what was added.
func (p *Printer) Lines() (lines []string) {
	for _, head := range p.heads {
		line, pieces := head, p.pieces[head]
		follows := func(i int) bool {
			if i == 0 || i == len(pieces) {
				return false
			}
			a, b := pieces[i-1], pieces[i]
			return b.Stripe == a.Stripe && b.Row == a.Row+1 || !a.Row.Coded() && b == exchange.Original(a.Block()+1)
		}
		for i, piece := range pieces {
			switch {
			case !follows(i):
				line += fmt.Sprint(" ", piece)
			case !follows(i + 1):
				line += fmt.Sprint("-", piece)
			}
		}
		lines = append(lines, line)
	}
	return lines
}
