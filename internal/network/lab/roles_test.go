//go:build slow && linux

package lab

import (
	"encoding/binary"
	"encoding/xml"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"strings"

	"github.com/libp2p/go-libp2p"
	kad "github.com/libp2p/go-libp2p-kad-dht"
	"github.com/libp2p/go-libp2p/p2p/protocol/circuitv2/relay"
)

// roleVariable makes the test binary play a part in a namespace. A role prints
// one JSON string when it is ready, and returns only if it fails.
const roleVariable = "TDHT_LAB_ROLE"

var roles = map[string]func(args []string) error{"public-dht": publicDHT, "upnp": upnp, "nat-pmp": natPMP}

func (m *machine) play(role string) (says string) {
	m.t.Helper()
	self, err := os.Executable()
	must(m.t, err)
	cmd := m.command(self, m.ip)
	cmd.Env = append(os.Environ(), roleVariable+"="+role)
	m.daemon(cmd, &says)
	return says
}

// publicDHT stands in for the IPFS DHT: a stock libp2p host, with a relay of
// the default limits, that knows nothing of tdht.
func publicDHT(args []string) error {
	h, err := libp2p.New(libp2p.ListenAddrStrings("/ip4/" + args[0] + "/udp/4001/quic-v1"))
	if err != nil {
		return err
	}
	if _, err := relay.New(h); err != nil {
		return err
	}
	if _, err := kad.New(h, kad.Mode(kad.ModeServer)); err != nil {
		return err
	}
	fmt.Printf("%q\n", fmt.Sprintf("%s/p2p/%s", h.Addrs()[0], h.ID()))
	select {}
}

const (
	gatewayDevice  = "urn:schemas-upnp-org:device:InternetGatewayDevice:1"
	gatewayService = "urn:schemas-upnp-org:service:WANIPConnection:1"
)

// upnp is as much of an Internet gateway device as it takes to forward a port.
func upnp(args []string) error {
	lan, err := net.InterfaceByName("lan")
	if err != nil {
		return err
	}
	addrs, err := lan.Addrs()
	if err != nil {
		return err
	}
	control, err := net.ListenTCP("tcp4", &net.TCPAddr{IP: addrs[0].(*net.IPNet).IP})
	if err != nil {
		return err
	}
	http.HandleFunc("GET /", func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `<root xmlns="urn:schemas-upnp-org:device-1-0"><device><deviceType>%s</deviceType><serviceList><service>
			<serviceType>%s</serviceType><controlURL>/</controlURL></service></serviceList></device></root>`, gatewayDevice, gatewayService)
	})
	http.HandleFunc("POST /", func(w http.ResponseWriter, r *http.Request) {
		var ask struct {
			Protocol string `xml:"Body>AddPortMapping>NewProtocol"`
			Outside  uint16 `xml:"Body>AddPortMapping>NewExternalPort"`
			Client   string `xml:"Body>AddPortMapping>NewInternalClient"`
			Inside   uint16 `xml:"Body>AddPortMapping>NewInternalPort"`
		}
		err := xml.NewDecoder(r.Body).Decode(&ask)
		if err == nil && ask.Protocol != "" {
			err = forward(strings.ToLower(ask.Protocol), ask.Outside, ask.Client, ask.Inside)
		}
		if err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
			return
		}
		// One answer serves every action.
		fmt.Fprintf(w, `<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body><Response><NewRSIPAvailable>0</NewRSIPAvailable>
			<NewNATEnabled>1</NewNATEnabled><NewExternalIPAddress>%s</NewExternalIPAddress></Response></Body></Envelope>`, args[0])
	})
	go func() { _ = http.Serve(control, nil) }()

	ssdp, err := net.ListenMulticastUDP("udp4", lan, &net.UDPAddr{IP: net.IPv4(239, 255, 255, 250), Port: 1900})
	if err != nil {
		return err
	}
	fmt.Println(`"ready"`)
	for search := make([]byte, 1500); ; {
		size, from, err := ssdp.ReadFromUDP(search)
		if err != nil {
			return err
		}
		if _, rest, ok := strings.Cut(string(search[:size]), "\nST: "); ok {
			target, _, _ := strings.Cut(rest, "\r")
			reply := fmt.Sprintf("HTTP/1.1 200 OK\r\nST: %s\r\nUSN: uuid:lab\r\nLOCATION: http://%s/\r\n\r\n", target, control.Addr())
			if _, err := ssdp.WriteToUDP([]byte(reply), from); err != nil {
				return err
			}
		}
	}
}

// forward puts a port's rule ahead of any earlier one.
func forward(protocol string, outside uint16, client string, inside uint16) error {
	return exec.Command("nft", fmt.Sprintf("insert rule ip home forwarded iifname eth0 %s dport %d dnat to %s:%d", protocol, outside, client, inside)).Run()
}

// natPMP grants every request of RFC 6886.
func natPMP(args []string) error {
	conn, err := net.ListenUDP("udp4", &net.UDPAddr{Port: 5351})
	if err != nil {
		return err
	}
	fmt.Println(`"ready"`)
	for ask := make([]byte, 12); ; {
		_, from, err := conn.ReadFromUDP(ask)
		if err != nil {
			return err
		}
		answer := []byte{0, 128 + ask[1], 0, 0, 0, 0, 0, 1}
		if ask[1] == 0 {
			answer = append(answer, net.ParseIP(args[0]).To4()...)
		} else {
			answer = append(answer, ask[4:]...)
			protocol := map[byte]string{1: "udp", 2: "tcp"}[ask[1]]
			if outside := binary.BigEndian.Uint16(ask[6:]); outside != 0 {
				err = forward(protocol, outside, from.IP.String(), binary.BigEndian.Uint16(ask[4:]))
			}
		}
		if err == nil {
			_, err = conn.WriteToUDP(answer, from)
		}
		if err != nil {
			return err
		}
	}
}
