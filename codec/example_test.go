package codec_test

import (
	"bytes"
	"fmt"
	"log"

	"github.com/tdht-project/tdht/codec"
)

func Example() {
	const size = 64
	stripe := [codec.K][]byte{[]byte("any sixteen rows will do")} // the rest is zeros

	var rows [codec.K]codec.Row
	var blocks, decoded [codec.K][]byte
	for i := range rows {
		rows[i] = codec.Row(1000 + 77*i)
		blocks[i], decoded[i] = make([]byte, size), make([]byte, size)
		if err := codec.Encode(blocks[i], rows[i], &stripe); err != nil {
			log.Fatal(err)
		}
	}

	var d codec.Decoder
	if err := d.Decode(&decoded, &rows, &blocks); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s\n", bytes.TrimRight(decoded[0], "\x00"))
	// Output: any sixteen rows will do
}
