package gateway_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"

	"github.com/tdht-project/tdht/gateway"
	"github.com/tdht-project/tdht/node"
)

// The gateway is mounted under /tv/, and shows published videos to members only.
func Example() {
	dir, err := os.MkdirTemp("", "tdht")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	ctx := context.Background()
	n, err := node.New(ctx, node.Config{Dir: dir, Listen: []string{"/ip4/127.0.0.1/tcp/0"}})
	if err != nil {
		log.Fatal(err)
	}
	defer n.Close()
	video, err := n.PublishReader(ctx, "film.bin", strings.NewReader("a very short film"), node.PublishOptions{})
	if err != nil {
		log.Fatal(err)
	}

	site := http.NewServeMux()
	site.Handle("/tv/", gateway.New(n, gateway.Options{
		Allow: func(r *http.Request, v node.Video) bool {
			user, _, _ := r.BasicAuth() // a real site checks the password too
			return user == "member" && v.State == node.StateOrigin
		},
	}))

	// A browser would open /tv/watch/ and the id.
	for _, user := range []string{"stranger", "member"} {
		request, response := httptest.NewRequest("GET", "/tv/v/"+video.ID, nil), httptest.NewRecorder()
		request.SetBasicAuth(user, "")
		site.ServeHTTP(response, request)
		fmt.Println(response.Code, strings.TrimSpace(response.Body.String()))
	}
	// Output:
	// 404 this node does not offer that video; check the address
	// 200 a very short film
}
