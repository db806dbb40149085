// Serves Google's Pub/Sub fake on loopback, prints its address, and ends when its input closes.
package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"cloud.google.com/go/pubsub/pstest"
)

func main() {
	pstest.SetMinAckDeadline(time.Second)
	fmt.Println(pstest.NewServer().Addr)
	io.Copy(io.Discard, os.Stdin)
}
