package network

import (
	"encoding/json"
	"fmt"
)

// State stores small named files. Loading a missing one gives nil, nil.
type State interface {
	LoadState(name string) ([]byte, error)
	SaveState(name string, data []byte) error
}

const (
	portsFile   = "ports.json"
	mappedFile  = "mapped-ports.json"
	peersFile   = "peers.json"
	blockedFile = "blocked-peers.json"
	// Testnet peers are kept apart, so that dropping the flag leaves the testnet.
	testnetPeersFile = "testnet-peers.json"

	stateVersion = 1
)

type stateFile[T any] struct {
	Version int `json:"version"`
	Data    T   `json:"data"`
}

// load returns the zero T for a missing file, and with every error.
func load[T any](s State, name string) (T, error) {
	var zero T
	if s == nil {
		return zero, nil
	}
	raw, err := s.LoadState(name)
	if err != nil || raw == nil {
		return zero, err
	}
	var f stateFile[T]
	if err := json.Unmarshal(raw, &f); err != nil {
		return zero, fmt.Errorf("%s is damaged: %w", name, err)
	}
	if f.Version != stateVersion {
		return zero, fmt.Errorf("%s has version %d, and this program reads version %d", name, f.Version, stateVersion)
	}
	return f.Data, nil
}

func save[T any](s State, name string, data T) error {
	if s == nil {
		return nil
	}
	raw, err := json.Marshal(stateFile[T]{stateVersion, data})
	if err != nil {
		return err
	}
	return s.SaveState(name, append(raw, '\n'))
}
