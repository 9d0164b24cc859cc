package control

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/httpx"
)

const (
	ticketLife = 2 * time.Minute
	maxTickets = 64
)

// role is how much of the API a request may use.
type role int

const (
	visitor role = iota
	// page may do what the pages offer. It cannot name files on this machine.
	page
	owner
)

// knownHost stops DNS rebinding, which needs a name. An address cannot be
// rebound, and behind NAT a public gateway does not know its own.
func (g *Gateway) knownHost(host string) bool {
	name := strings.TrimSuffix((&url.URL{Host: host}).Hostname(), ".")
	if ip, err := netip.ParseAddr(name); err == nil && (g.opts.Public || ip.IsLoopback()) {
		return true
	}
	is := func(known string) bool { return strings.EqualFold(known, name) }
	return is("localhost") || slices.ContainsFunc(g.opts.Hosts, is)
}

// sameOrigin reports whether r is not from another site's page. A proxy may have
// replaced Host, so the browser's own word and the proxy's count too: a page can
// forge neither. The assets are the same for everyone.
func (g *Gateway) sameOrigin(r *http.Request) bool {
	origin := r.Header.Get("Origin")
	if origin == "" || r.Header.Get("Sec-Fetch-Site") == "same-origin" || strings.HasPrefix(r.URL.Path, "/assets/") {
		return true
	}
	is := func(host string) bool {
		return host != "" && (strings.EqualFold(origin, "http://"+host) || strings.EqualFold(origin, "https://"+host))
	}
	isPublicName := func(name string) bool {
		_, notAddress := netip.ParseAddr(name)
		return is(name) && notAddress != nil && !strings.EqualFold(name, "localhost")
	}
	return is(r.Host) || is(httpx.Forwarded(r, "Host")) || slices.ContainsFunc(g.opts.Hosts, isPublicName)
}

// fromThisMachine reports whether r came from here, and not through a proxy.
func fromThisMachine(r *http.Request) bool {
	remote, err := netip.ParseAddrPort(r.RemoteAddr)
	if err != nil || r.Header.Get("X-Forwarded-For") != "" || r.Header.Get("Forwarded") != "" {
		return false
	}
	local, ok := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
	return remote.Addr().IsLoopback() || ok && local.AddrPort().Addr().Unmap() == remote.Addr().Unmap()
}

func equalSecrets(a, b string) bool { return subtle.ConstantTimeCompare([]byte(a), []byte(b)) == 1 }

func (g *Gateway) roleOf(r *http.Request) role {
	scheme, secret, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	switch {
	case !strings.EqualFold(scheme, "Bearer") || secret == "":
		return visitor
	case equalSecrets(secret, g.opts.Token):
		return owner
	case equalSecrets(secret, g.pageKey):
		return page
	}
	return visitor
}

// require lets only requests from this machine with at least that role reach next.
func (g *Gateway) require(needed role, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch has := g.roleOf(r); {
		case !fromThisMachine(r):
			fail(w, errReadOnly)
		case has == visitor:
			w.Header().Set("WWW-Authenticate", "Bearer")
			fail(w, httpx.Refuse(http.StatusUnauthorized, "send the token in the node's api.token file as Authorization: Bearer"))
		case has < needed:
			fail(w, httpx.Refuse(http.StatusForbidden, "the pages cannot do this; use the tdht-node command"))
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// A ticket is traded for the page key, once. It is what goes on a browser's
// command line, which every user of the machine can read.
type ticket struct {
	secret  string
	expires time.Time
}

func (g *Gateway) access(context.Context, api.Request) (api.Access, error) {
	t := ticket{rand.Text(), time.Now().Add(ticketLife)}
	g.mu.Lock()
	defer g.mu.Unlock()
	g.tickets = append(g.tickets[max(len(g.tickets)+1-maxTickets, 0):], t)
	return api.Access{Page: g.Page("/"), Ticket: t.secret}, nil
}

type session struct {
	Key string `json:"key"`
}

func (g *Gateway) redeem(_ context.Context, req api.Request) (session, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	i := slices.IndexFunc(g.tickets, func(t ticket) bool { return equalSecrets(t.secret, req.Ticket) })
	if i < 0 || time.Now().After(g.tickets[i].expires) {
		return session{}, httpx.Refuse(http.StatusUnauthorized, `this ticket is used or too old; run "tdht-node open"`)
	}
	g.tickets = slices.Delete(g.tickets, i, i+1)
	return session{g.pageKey}, nil
}
