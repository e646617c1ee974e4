package trace_test

import (
	"errors"
	"fmt"
	"io"
	"log"
	"strings"

	"github.com/hmsim/hmsim/trace"
)

func ExampleStream() {
	// A write of 1,024 bytes from sector 7, which overlaps two pages.
	reader, err := trace.Stream("example", strings.NewReader("0,7,1024,w,0.5\n")).Open(trace.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer reader.Close()
	batch := make([]trace.Ref, 256)
	for {
		n, err := reader.Read(batch)
		if err != nil {
			if !errors.Is(err, io.EOF) {
				fmt.Println(err)
			}
			return
		}
		for _, ref := range batch[:n] {
			fmt.Println(reader.Info().Format, ref.Address, ref.Size, ref.Time)
		}
	}
	// Output:
	// spc 3584 512 500ms
	// spc 4096 512 500ms
}
