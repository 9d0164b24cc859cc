// Package tool holds what wanbench, bulk and idle have in common. Each measures
// one program once, takes the flags below, and prints its figures as a line of JSON.
package tool

import (
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
)

// Figures are the results of one run, by name.
type Figures map[string]float64

// Run describes one run.
type Run struct {
	Bin   string   // the program under test
	Flags []string // further flags of run, for every node
	Seed  uint64
	Root  string // an empty folder, removed afterwards
	// Publish is the command that publishes, up to the file.
	Publish []string
}

// Noise returns the endless contents of the run's videos.
func (r Run) Noise() io.Reader { return rand.NewChaCha8([32]byte{byte(r.Seed)}) }

// Main parses the command line, calls measure and prints its figures.
func Main(measure func(Run) (Figures, error)) {
	bin := flag.String("bin", "", "program under test (required)")
	flags := flag.String("flags", "", "further flags of run, for every node")
	seed := flag.Uint64("seed", 1, "seed for the video and the viewers' choices")
	keep := flag.Bool("keep", false, "keep the nodes' directories and logs")
	private := flag.Bool("private", false, "publish with --private")
	flag.Parse()
	if *bin == "" || flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	root, err := os.MkdirTemp("", name())
	Must(err)
	run := Run{Bin: *bin, Flags: strings.Fields(*flags), Seed: *seed, Root: root, Publish: []string{"publish"}}
	if *private {
		run.Publish = []string{"publish", "--private"}
	}
	figures, err := measure(run)
	if *keep {
		fmt.Fprintln(os.Stderr, "kept", root)
	} else {
		Must(os.RemoveAll(root))
	}
	Must(err)
	for name, value := range figures {
		figures[name] = math.Round(value*1e4) / 1e4
	}
	Must(json.NewEncoder(os.Stdout).Encode(figures))
}

// Must ends the program if err is not nil.
func Must(err error) {
	if err != nil {
		fmt.Fprintf(os.Stderr, "%s: %v\n", name(), err)
		os.Exit(1)
	}
}

func name() string { return filepath.Base(os.Args[0]) }

// WriteFile writes size bytes of from to path and flushes them, so that the
// disk is quiet during the measurement.
func WriteFile(path string, from io.Reader, size int64) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	defer file.Close()
	if _, err := io.CopyN(file, from, size); err != nil {
		return err
	}
	return file.Sync()
}
