// Command publish shares a file, prints its link, and serves it until interrupted.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"

	"github.com/tdht-project/tdht/node"
)

func main() {
	dir := flag.String("dir", "publisher-data", "the node's data folder")
	flag.Parse()
	if flag.NArg() != 1 {
		log.Fatal("usage: publish [-dir DIR] FILE")
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if err := publish(ctx, node.Config{Dir: *dir}, flag.Arg(0), os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func publish(ctx context.Context, cfg node.Config, path string, out io.Writer) error {
	n, err := node.New(ctx, cfg)
	if err != nil {
		return err
	}
	defer n.Close()
	video, err := n.Publish(ctx, path, node.PublishOptions{})
	if err != nil {
		return err
	}
	fmt.Fprintln(out, video.Link)
	<-ctx.Done()
	return nil
}
