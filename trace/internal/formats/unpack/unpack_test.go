package unpack_test

import (
	"strings"
	"testing"
	"testing/iotest"

	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/trace/internal/tracetest"
)

func TestXZAndBzip2(t *testing.T) {
	for _, name := range []string{"two-pages.xz", "two-pages.bz2"} {
		one := tracetest.Fixture(t, name)
		tracetest.WantRefs(t, tracetest.MustRead(t, tracetest.Text(one+one), trace.Options{}), tracetest.MustRead(t, tracetest.Text("1\n2\n1\n2\n"), trace.Options{}))
		for end := 1; end < len(one); end++ {
			if _, _, err := tracetest.ReadAll(tracetest.Text(one+one[:end]), trace.Options{}); err == nil {
				t.Errorf("%s: a second stream of %d bytes passes for whole", name, end)
			}
		}
	}
	padded := iotest.OneByteReader(strings.NewReader(tracetest.Fixture(t, "two-pages.xz") + tracetest.Words(0, 0)))
	tracetest.WantRefs(t, tracetest.MustRead(t, trace.Stream("t", padded), trace.Options{}), tracetest.MustRead(t, tracetest.Text("1\n2\n"), trace.Options{}))
	_, _, err := tracetest.ReadAll(trace.File("testdata/large-dictionary.xz"), trace.Options{})
	tracetest.WantBadInput(t, err, "dictionary above 128MiB")
}

func TestCutOffArchiveIsAnError(t *testing.T) {
	for name, pack := range map[string]func(string) string{"gzip": tracetest.Gzipped, "zstd": tracetest.Zstded} {
		member := pack(tracetest.CountingPages(150, "\n"))
		for cut := 4; cut < 2*len(member); cut++ {
			if cut == len(member) {
				continue
			}
			refs, _, err := tracetest.ReadAll(tracetest.Text((member + member)[:cut]), trace.Options{})
			tracetest.WantBadInput(t, err, "the "+name+" archive is cut off")
			for i, ref := range refs {
				if int(ref.Address) != i%150*4096 {
					t.Fatalf("%s cut at %d gave part of a record", name, cut)
				}
			}
		}
		damaged := []byte(member)
		damaged[len(damaged)-1] ^= 1
		_, _, err := tracetest.ReadAll(tracetest.Text(string(damaged)), trace.Options{})
		tracetest.WantBadInput(t, err, "the "+name+" archive is damaged")
	}
}
