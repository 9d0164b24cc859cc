//go:build slow && linux

// Package lab runs real nodes in network namespaces that it creates. The
// namespaces have no link to the machine's own network and no name: each lives
// only as long as the test's processes in it.
package lab

import (
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/testenv"
)

const (
	// internet is a reserved range that no real host has, yet libp2p takes for public.
	internet  = "192.0.0.%d/25"
	classroom = "192.168.77.%d/24"
)

// machine is a network namespace.
type machine struct {
	t   testing.TB
	pid int
	ip  string // of eth0
}

func newMachine(t testing.TB) *machine {
	t.Helper()
	holder := exec.Command("cat")
	holder.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET}
	stdin, err := holder.StdinPipe()
	must(t, err)
	if err := holder.Start(); err != nil {
		testenv.Missing(t, "the right to create network namespaces: "+err.Error())
	}
	t.Cleanup(func() {
		_ = stdin.Close()
		_ = holder.Wait()
	})
	m := &machine{t: t, pid: holder.Process.Pid}
	m.configure("link set lo up")
	return m
}

// command prepares a process on the machine, which cannot outlive the test binary.
func (m *machine) command(args ...string) *exec.Cmd {
	cmd := exec.Command("nsenter", append([]string{"--target", strconv.Itoa(m.pid), "--net"}, args...)...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	return cmd
}

func (m *machine) run(stdin string, args ...string) string {
	m.t.Helper()
	cmd := m.command(args...)
	cmd.Stdin = strings.NewReader(stdin)
	out, err := cmd.CombinedOutput()
	if err != nil {
		m.t.Fatalf("%v <<< %q: %v: %s", args, stdin, err, out)
	}
	return string(out)
}

// configure runs ip commands.
func (m *machine) configure(commands ...string) {
	m.t.Helper()
	m.run(strings.Join(commands, "\n")+"\n", "ip", "-batch", "-")
}

// sent returns the bytes that have left eth0.
func (m *machine) sent() int {
	m.t.Helper()
	table, err := os.ReadFile(fmt.Sprintf("/proc/%d/net/dev", m.pid))
	must(m.t, err)
	_, row, _ := strings.Cut(string(table), "eth0:")
	bytes, err := strconv.Atoi(strings.Fields(row)[8])
	must(m.t, err)
	return bytes
}

// segment is a bridge, in a namespace of its own, and the addresses on it.
type segment struct {
	bridge *machine
	format string
	last   int
	delay  time.Duration // each way between the bridge and a machine that is attached from now on
}

func newSegment(t testing.TB, format string) *segment {
	t.Helper()
	testenv.Root(t)
	for _, tool := range []string{"ip", "nft", "nsenter"} {
		testenv.Tool(t, tool)
	}
	s := &segment{bridge: newMachine(t), format: format, last: 128}
	s.bridge.configure("link add br0 type bridge mcast_snooping 0", "link set br0 up")
	return s
}

func (s *segment) nextAddress() string {
	s.last++
	return fmt.Sprintf(s.format, s.last)
}

// attach adds a machine that has a route to the segment and to nowhere else.
func (s *segment) attach() *machine {
	m, address := newMachine(s.bridge.t), s.nextAddress()
	m.ip, _, _ = strings.Cut(address, "/")
	port := fmt.Sprint("port", s.last)
	if s.delay == 0 {
		s.bridge.configure(fmt.Sprintf("link add %s type veth peer name eth0 netns %d", port, m.pid))
	} else {
		cable(s.bridge.tap(port), m.tap("eth0"), s.delay)
	}
	s.bridge.configure("link set " + port + " master br0 up")
	m.configure("link set eth0 addrgenmode none", "address add "+address+" dev eth0", "link set eth0 up")
	return m
}

// How a home router picks its outside ports.
const (
	keepsPorts  = ""
	randomPorts = "fully-random" // another for every destination, which defeats a hole punch
)

// home adds a masquerading router, and one laptop behind it.
func (s *segment) home(ports string) (laptop, router *machine) {
	laptop, router = newMachine(s.bridge.t), s.attach()
	subnet := fmt.Sprintf("192.168.%d.", s.last)
	laptop.ip = subnet + "2"
	router.configure(fmt.Sprintf("link add lan type veth peer name eth0 netns %d", laptop.pid), "address add "+subnet+"1/24 dev lan", "link set lan up")
	laptop.configure("link set eth0 addrgenmode none", "address add "+laptop.ip+"/24 dev eth0", "link set eth0 up", "route add default via "+subnet+"1")
	router.run("1", "tee", "/proc/sys/net/ipv4/ip_forward")
	router.run(`table ip home {
		chain forwarded { type nat hook prerouting priority -100; }
		chain out { type nat hook postrouting priority 100; oifname "eth0" masquerade `+ports+`; }
		chain in { type filter hook input priority 0; iifname "eth0" drop; }
	}`, "nft", "-f", "-")
	return laptop, router
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
