package temporal_test

import (
	"fmt"
	"log"
	"time"

	"github.com/tdht-project/tdht/temporal"
)

// One record goes on telling what a viewer holds while it plays.
func Example() {
	scheme := temporal.DefaultScheme()
	var viewer temporal.Updater
	record, _ := viewer.Step(0, temporal.Position(30*time.Minute), 1, scheme.MaxInterval)

	keeper := temporal.NewIndex[string, struct{}](scheme, 20)
	if err := keeper.Put(0, temporal.Entry[string, struct{}]{Record: record, Peer: "viewer", Seq: 1}); err != nil {
		log.Fatal(err)
	}

	wanted := temporal.Position(31 * time.Minute).Segment()
	for _, now := range []time.Duration{10 * time.Second, 90 * time.Second} {
		holders := 0
		for range keeper.Find(now, scheme.KeyOf(&record), wanted) {
			holders++
		}
		fmt.Printf("holders of minute 31 after %v: %d\n", now, holders)
	}
	// Output:
	// holders of minute 31 after 10s: 0
	// holders of minute 31 after 1m30s: 1
}

func ExampleUpdater() {
	var u temporal.Updater
	step := func(what string, now, at time.Duration, speed float64) {
		_, due := u.Step(now, temporal.Position(at), speed, temporal.DefaultInterval)
		fmt.Println(what, due)
	}
	step("starting needs a record:", 0, 0, 1)
	step("playing on does:", 5*time.Second, 5*time.Second, 1)
	step("a seek does:", 6*time.Second, 20*time.Minute, 1)
	// Output:
	// starting needs a record: true
	// playing on does: false
	// a seek does: true
}
