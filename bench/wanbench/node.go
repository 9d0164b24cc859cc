package main

import (
	"net/http"
	"os/exec"
	"path/filepath"

	"github.com/tdht-project/tdht/bench/internal/process"
	"github.com/tdht-project/tdht/bench/internal/tool"
)

// node is the program under test, running on one host of the emulated network.
type node struct {
	*host
	*process.Node
	client *http.Client // reaches its gateway
}

func startNode(h *host, bin, root string, flags ...string) *node {
	launch := func(cmd *exec.Cmd) error {
		h.inside(func() { tool.Must(cmd.Start()) })
		return nil
	}
	listen := []string{"--listen", "/ip4/" + h.ip + "/udp/4001/quic-v1", "--listen", "/ip4/" + h.ip + "/tcp/4001"}
	running, err := process.Start(launch, bin, filepath.Join(root, h.ip), append(listen, flags...)...)
	tool.Must(err)
	return &node{h, running, &http.Client{Transport: &http.Transport{DialContext: h.dial}}}
}

// vanish ends the node as a closed laptop lid does: its peers are told nothing.
func (n *node) vanish() {
	n.cut.Store(true)
	n.Kill()
}
