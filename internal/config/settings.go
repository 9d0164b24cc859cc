// Package config holds the settings of a node and reads them from flags and
// from config.toml, where each key is spelled like its flag.
package config

import (
	"errors"
	"fmt"
	"net"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"
	"github.com/spf13/pflag"

	"github.com/tdht-project/tdht/internal/network"
	"github.com/tdht-project/tdht/internal/policy/prefetch"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/node"
)

// Settings is everything that the flags of run control.
type Settings struct {
	Node node.Config
	// HTTP is the gateway's address; empty means a port on loopback.
	HTTP string
	// HTTPHosts are further names by which the gateway may be reached.
	HTTPHosts []string
	// Web is the address of the listener for anyone's browser; empty means none.
	// WebURL is how they reach it, if a proxy is in front.
	Web, WebURL string
	LogLevels   LogLevels
}

const maxPrefetch = 100

// value is a flag that checks its text before storing it.
type value struct {
	kind, text string
	repeats    bool
	set        func(string) error
	given      []string
}

func (v *value) Type() string   { return v.kind }
func (v *value) String() string { return v.text }

func (v *value) Set(s string) error {
	s = strings.TrimSpace(s)
	v.given = append(v.given, s)
	return v.set(s)
}

// Given returns the words of each flag of Settings.Flags that was on the command line.
func Given(flags *pflag.FlagSet) (given [][]string) {
	flags.VisitAll(func(f *pflag.Flag) {
		switch v, hasValue := f.Value.(*value); {
		case !f.Changed:
		case hasValue:
			for _, text := range v.given {
				given = append(given, []string{"--" + f.Name, text})
			}
		case f.Value.String() == f.NoOptDefVal:
			given = append(given, []string{"--" + f.Name})
		default:
			given = append(given, []string{"--" + f.Name + "=" + f.Value.String()})
		}
	})
	return given
}

// Flags resets s to the defaults and returns the flags that change it.
func (s *Settings) Flags() *pflag.FlagSet {
	*s = Settings{Node: node.Config{CacheSize: int64(store.DefaultCacheSize), Prefetch: prefetch.Default, OriginPolicy: node.OriginFallback}}
	n := &s.Node
	f := pflag.NewFlagSet("tdht-node run", pflag.ContinueOnError)
	f.SortFlags = false
	f.Var(multiaddrs(&n.Listen, false), "listen", "listen for peers here; repeats (default QUIC and TCP on all interfaces)")
	f.Var(multiaddrs(&n.Announce, false), "announce", "also advertise this address, such as a forwarded port; repeats")
	f.Var(&value{kind: "ADDR", set: s.setHTTP}, "http", "serve the gateway, pages and API here; port 0 picks one (default loopback)")
	f.Var(&value{kind: "NAME", repeats: true, set: s.addHTTPHost}, "http-host", "a host name by which the gateway is reached; repeats")
	f.Var(&value{kind: "ADDR", set: s.setWeb}, "web", "serve published and pinned videos to anyone's browser here, such as :8080")
	f.Var(&value{kind: "URL", set: s.setWebURL}, "web-url", "the address of a proxy in front of --web, for the web addresses that are printed")
	f.Var(multiaddrs(&n.Bootstrap, true), "bootstrap", "a first peer; repeats")
	f.Var(&value{kind: "SIZE", text: "2GiB", set: s.setCacheSize}, "cache-size", "hard limit on cached and pinned video data")
	f.Var(rate(&n.UploadLimit), "upload-limit", "limit on uploading, such as 2MB/s or 10Mbit")
	f.Var(rate(&n.DownloadLimit), "download-limit", "limit on downloading")
	f.Var(&value{kind: "N", set: s.setMaxPeers}, "max-peers", "the most connections that the node keeps (default by memory, up to 512)")
	f.BoolVar(&n.NoShare, "no-share", false, "watch without uploading or announcing anything")
	f.Var(size(&n.Volunteer), "volunteer", "space offered for coded rows that origins push")
	f.Var(&value{kind: "N", text: strconv.Itoa(prefetch.Default), set: s.setPrefetch}, "prefetch", "how many related videos get their start fetched ahead")
	f.Var(duration(&n.ReadAhead), "read-ahead", "never fetch further than this past the playhead; at least 5s")
	f.Var(&value{kind: "POLICY", text: string(node.OriginFallback), set: s.setOriginPolicy}, "origin-policy", "fallback, or generous to spend spare uplink on what peers could supply")
	f.BoolVar(&n.Testnet, "testnet", false, "join the public testnet")
	f.Var(multiaddrs(&n.Rendezvous, true), "rendezvous", "replace the public DHT's entry points; repeats")
	f.BoolVar(&n.MDNS, "mdns", false, "find peers on the LAN")
	f.BoolVar(&n.PortMap, "port-map", false, "ask the router to forward our ports")
	f.BoolVar(&n.Relay, "relay", false, "carry traffic for peers behind NAT")
	f.Var(multiaddrs(&n.RelayVia, true), "relay-via", "be reachable through this relay; repeats")
	f.Var(&value{kind: "LEVELS", set: s.LogLevels.set}, "log-level", "such as info, or warn,transfer=debug (default warn)")
	return f
}

func multiaddrs(into *[]string, ofPeer bool) *value {
	return &value{kind: "MULTIADDR", repeats: true, set: func(s string) error {
		addr, err := ma.NewMultiaddr(s)
		if ofPeer && err == nil {
			_, err = peer.AddrInfoFromP2pAddr(addr)
		}
		switch {
		case err == nil:
			*into = append(*into, s)
			return nil
		case ofPeer:
			return errors.New(`write an address like /ip4/192.0.2.1/tcp/4001/p2p/<peer id>, as "tdht-node status" prints on that peer`)
		}
		return errors.New("write an address like /ip4/0.0.0.0/udp/4001/quic-v1 or /ip4/0.0.0.0/tcp/4001")
	}}
}

func size(into *int64) *value {
	return &value{kind: "SIZE", set: func(s string) error {
		n, err := ParseSize(s)
		*into = int64(n)
		return err
	}}
}

func duration(into *time.Duration) *value {
	return &value{kind: "TIME", set: func(s string) (err error) {
		*into, err = ParseTime(s)
		return err
	}}
}

func rate(into *int64) *value {
	return &value{kind: "RATE", set: func(s string) error {
		r, err := ParseRate(s)
		*into = int64(r)
		return err
	}}
}

func (s *Settings) setCacheSize(text string) error {
	n, err := ParseSize(text)
	if err != nil {
		return err
	}
	if n < unit.MiB/2 {
		return errors.New("playing needs some cache; give at least 1MB, with its unit")
	}
	s.Node.CacheSize = int64(n)
	return nil
}

func (s *Settings) setHTTP(text string) (err error) {
	s.HTTP, err = parseAddr(text, "127.0.0.1")
	return err
}

func (s *Settings) setWeb(text string) (err error) {
	s.Web, err = parseAddr(text, "")
	return err
}

// parseAddr accepts host:port, :port for every interface, or a bare port on usualHost.
func parseAddr(text, usualHost string) (string, error) {
	text = strings.TrimSuffix(strings.TrimPrefix(strings.ToLower(text), "http://"), "/")
	if !strings.Contains(text, ":") {
		text = usualHost + ":" + text
	}
	_, port, err := net.SplitHostPort(text)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil {
		return "", fmt.Errorf("write a host and port like %s:8080", usualHost)
	}
	return text, nil
}

func (s *Settings) setWebURL(text string) error {
	u, err := url.Parse(text)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.User != nil || strings.ContainsAny(text, "?#") {
		return errors.New("write a URL like https://example.org/videos")
	}
	s.WebURL = strings.TrimRight(u.String(), "/")
	return nil
}

func (s *Settings) addHTTPHost(name string) error {
	if name == "" || strings.ContainsAny(name, "/: ") {
		return errors.New("write a name like video.example.org, with no scheme or port")
	}
	s.HTTPHosts = append(s.HTTPHosts, name)
	return nil
}

func (s *Settings) setPrefetch(text string) error {
	n, err := strconv.Atoi(text)
	if err != nil || n < 0 || n > maxPrefetch {
		return fmt.Errorf("write a whole number from 0 to %d", maxPrefetch)
	}
	if n == 0 {
		n = -1 // to node.Config, 0 is the default and a negative number is off
	}
	s.Node.Prefetch = n
	return nil
}

func (s *Settings) setMaxPeers(text string) (err error) {
	if s.Node.MaxPeers, err = strconv.Atoi(text); err != nil || s.Node.MaxPeers < network.MinPeers {
		return fmt.Errorf("write a whole number of at least %d", network.MinPeers)
	}
	return nil
}

func (s *Settings) setOriginPolicy(text string) error {
	policy := node.OriginPolicy(strings.ToLower(text))
	if !slices.Contains([]node.OriginPolicy{node.OriginFallback, node.OriginGenerous}, policy) {
		return errors.New("write fallback or generous")
	}
	s.Node.OriginPolicy = policy
	return nil
}
