// Package baseline gives btnode and barenode the three commands of tdht-node
// that the benchmarks use: run, publish FILE and play LINK. Any error is fatal.
package baseline

import (
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
)

// Main calls run for the command run. It posts any other command to the running
// node, as /COMMAND with the argument in the form value "arg", and prints the answer.
func Main(run func(dir string)) {
	dir := Flag("--dir")
	if os.Args[1] == "run" {
		Check(os.MkdirAll(dir, 0o700))
		run(dir)
		return
	}
	gateway := Must(os.ReadFile(filepath.Join(dir, "gateway")))
	resp, err := http.PostForm(string(gateway)+"/"+os.Args[1], url.Values{"arg": {os.Args[2]}})
	Check(err)
	defer resp.Body.Close()
	Must(io.Copy(os.Stdout, resp.Body))
}

// Listen opens the gateway's port on ip, and returns it with its URL.
func Listen(ip string) (net.Listener, string) {
	listener := Must(net.Listen("tcp", ip+":0"))
	return listener, "http://" + listener.Addr().String()
}

// Serve prints the ready line and serves the default mux until the process ends.
func Serve(listener net.Listener, gateway, dir string) {
	Check(os.WriteFile(filepath.Join(dir, "gateway"), []byte(gateway), 0o600))
	fmt.Printf("{\"http\":%q}\n", gateway)
	log.Fatal(http.Serve(listener, nil))
}

// Flag returns the first value of a required flag. Flags that nobody asks for are ignored.
func Flag(name string) string {
	i := slices.Index(os.Args, name)
	if i < 0 || i+1 == len(os.Args) {
		log.Fatalf("%s is required", name)
	}
	return os.Args[i+1]
}

// Must returns value, after Check.
func Must[T any](value T, err error) T {
	Check(err)
	return value
}

// Check ends the process if err is not nil.
func Check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
