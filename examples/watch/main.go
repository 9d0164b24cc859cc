// Command watch writes a video to standard output while it arrives:
//
//	go run ./examples/watch LINK | mpv -
package main

import (
	"context"
	"flag"
	"io"
	"log"
	"os"

	"github.com/tdht-project/tdht/node"
)

func main() {
	dir := flag.String("dir", "viewer-data", "the node's data folder")
	flag.Parse()
	if flag.NArg() != 1 {
		log.Fatal("usage: watch [-dir DIR] LINK")
	}
	if err := watch(context.Background(), node.Config{Dir: *dir}, flag.Arg(0), os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func watch(ctx context.Context, cfg node.Config, link string, player io.Writer) error {
	n, err := node.New(ctx, cfg)
	if err != nil {
		return err
	}
	defer n.Close()
	video, err := n.Open(ctx, link)
	if err != nil {
		return err
	}
	defer video.Close()
	_, err = io.Copy(player, video)
	return err
}
