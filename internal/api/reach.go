package api

import (
	"runtime"
	"slices"

	"github.com/tdht-project/tdht/internal/plain"
)

// Reach says who can open the links that a node gives out. It is a part of the
// answers to publish and status.
type Reach struct {
	// Scope is internet, lan or machine.
	Scope string `json:"reach,omitempty"`
	// Advice says who is left out, if anyone is.
	Advice string `json:"reach_advice,omitempty"`
	// Flags are all those of a node that would reach further, if they are known.
	Flags []string `json:"reach_flags,omitempty"`
	// Command starts the node again with Flags.
	Command string `json:"reach_command,omitempty"`
	// ViewerFlags belong on a viewer's command line, beside the link.
	ViewerFlags []string `json:"viewer_flags,omitempty"`
}

// Restarting returns r with a Command that stops the node and then runs the given
// command with r.Flags. dir is the node's folder, or "" for the default one.
func (r Reach) Restarting(dir string, command ...string) Reach {
	if len(r.Flags) == 0 {
		return r
	}
	line := func(words ...string) string {
		words = append([]string{"tdht-node"}, words...)
		if dir != "" {
			words = append(words, "--dir", dir)
		}
		return plain.Command(words, runtime.GOOS)
	}
	r.Command = line("stop") + " && " + line(slices.Concat(command, r.Flags)...)
	return r
}

// SetReach records r for the list and for each video in it.
func (list *Videos) SetReach(r Reach) {
	list.Reach = r
	for v := range list.Each {
		v.Reach = r
	}
}

// Each yields each video and collection in the list, to be changed in place.
func (list *Videos) Each(yield func(*Video) bool) {
	for _, videos := range [][]Video{list.Videos, list.Collections} {
		for i := range videos {
			if !yield(&videos[i]) {
				return
			}
		}
	}
}

// SetCollections records those of the folders that were published.
func (list *Videos) SetCollections(collections ...Video) {
	if list.Collections, list.Collection = collections, nil; len(collections) == 1 {
		list.Collection = &list.Collections[0]
	}
}
