// Package process drives one node of the program under test from the outside:
// through its command line, and by what Linux reports of it.
package process

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"time"
)

const (
	readyTimeout   = 30 * time.Second
	commandTimeout = 60 * time.Second
	ticksPerSecond = 100 // Linux's USER_HZ
)

// Launcher starts a command, for example inside a network namespace.
type Launcher func(*exec.Cmd) error

// Node is a running node. It is killed when this process ends.
type Node struct {
	// Timeout is how long Ask waits for a command.
	Timeout time.Duration

	bin, dir string
	launch   Launcher
	daemon   *exec.Cmd
	ready    []byte // the line that run printed
}

// Start runs bin on the data folder dir and waits for its ready line. The log goes to dir.log.
func Start(launch Launcher, bin, dir string, flags ...string) (*Node, error) {
	n := &Node{Timeout: commandTimeout, bin: bin, dir: dir, launch: launch}
	n.daemon = n.command(append([]string{"run", "--http", "127.0.0.1:0"}, flags...)...)
	log, err := os.Create(dir + ".log")
	if err != nil {
		return nil, err
	}
	defer log.Close()
	n.daemon.Stderr = log
	stdout, err := n.daemon.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := launch(n.daemon); err != nil {
		return nil, err
	}
	giveUp := time.AfterFunc(readyTimeout, n.Kill)
	defer giveUp.Stop()
	if n.ready, err = bufio.NewReader(stdout).ReadBytes('\n'); err != nil {
		n.Close()
		text, _ := os.ReadFile(log.Name())
		return nil, fmt.Errorf("run printed no ready line: %s", text)
	}
	return n, nil
}

// OnLoopback starts a node that listens on this machine only.
func OnLoopback(bin, dir string, flags ...string) (*Node, error) {
	return Start((*exec.Cmd).Start, bin, dir, append([]string{"--listen", "/ip4/127.0.0.1/udp/0/quic-v1"}, flags...)...)
}

// Address returns a multiaddr by which other nodes can call this one.
func (n *Node) Address() (string, error) {
	var info struct{ Addrs []string }
	if json.Unmarshal(n.ready, &info) != nil || len(info.Addrs) == 0 {
		return "", fmt.Errorf("run printed no address: %s", n.ready)
	}
	return info.Addrs[0], nil
}

func (n *Node) command(args ...string) *exec.Cmd {
	cmd := exec.Command(n.bin, append(args, "--dir", n.dir, "--json")...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	return cmd
}

// Ask runs a command against the node and returns one text field of its JSON answer.
func (n *Node) Ask(field string, args ...string) (string, error) {
	cmd := n.command(args...)
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := n.launch(cmd); err != nil {
		return "", err
	}
	giveUp := time.AfterFunc(n.Timeout, func() { _ = cmd.Process.Kill() })
	defer giveUp.Stop()
	if err := cmd.Wait(); err != nil {
		return "", fmt.Errorf("%s: %w: %s", args[0], err, stderr.Bytes())
	}
	var answer map[string]any
	err := json.Unmarshal(stdout.Bytes(), &answer)
	if value, ok := answer[field].(string); ok && err == nil {
		return value, nil
	}
	return "", fmt.Errorf("%s: no %q in %q", args[0], field, stdout.Bytes())
}

// Stop asks the node to stop cleanly, and does not wait.
func (n *Node) Stop() { _ = n.daemon.Process.Signal(syscall.SIGTERM) }

// Kill ends the node at once. Its processor time can be read until Wait.
func (n *Node) Kill() { _ = n.daemon.Process.Kill() }

// Wait returns when the node has ended.
func (n *Node) Wait() { _ = n.daemon.Wait() }

// Close kills the node and waits for it.
func (n *Node) Close() {
	n.Kill()
	n.Wait()
}

// MemoryMB is the node's resident memory, or 0 if it has ended.
func (n *Node) MemoryMB() float64 { return n.statusMB("VmRSS:") }

// PeakMemoryMB is the most that MemoryMB has been, or 0 if the node has ended.
func (n *Node) PeakMemoryMB() float64 { return n.statusMB("VmHWM:") }

func (n *Node) statusMB(label string) float64 {
	var kib float64
	if _, rest, ok := strings.Cut(n.proc("status"), label); ok {
		_, _ = fmt.Sscan(rest, &kib)
	}
	return kib * 1024 / 1e6
}

// CPUSeconds is the processor time that the node has used so far.
func (n *Node) CPUSeconds() float64 {
	stat := n.proc("stat")
	var user, system float64
	if fields := strings.Fields(stat[strings.LastIndexByte(stat, ')')+1:]); len(fields) > 12 {
		_, _ = fmt.Sscan(fields[11]+" "+fields[12], &user, &system)
	}
	return (user + system) / ticksPerSecond
}

func (n *Node) proc(name string) string {
	text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/%s", n.daemon.Process.Pid, name))
	return string(text)
}
