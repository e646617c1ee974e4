package textformat_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/trace/internal/formats/textformat"
	"github.com/hmsim/hmsim/trace/internal/tracetest"
)

func TestNVMainKeepsTheDataOfSoManyLines(t *testing.T) {
	tracetest.LowerLimit(t, textformat.MaxContents, 3)
	writes := func(data string, addresses ...int) (content string) {
		for _, address := range addresses {
			content += fmt.Sprintf("0 W %#x %s 0\n", address, data)
		}
		return content
	}
	data := strings.Repeat("0", 128)
	for _, skip := range []bool{false, true} {
		refs, _, err := tracetest.ReadAll(tracetest.Text(writes(data, 0, 64, 128, 0, 130, 192, 0)), trace.Options{Format: "nvmain", SkipBadLines: skip})
		if tracetest.WantBadInput(t, err, "t:6: ", "more than 3 different lines"); len(refs) != 5 {
			t.Errorf("%d references came before the limit, want 5", len(refs))
		}
	}
	if refs := tracetest.MustRead(t, tracetest.Text("NVMV1\n"+writes(data+" "+data, 0, 64, 128, 192, 256)), trace.Options{}); len(refs) != 5 {
		t.Errorf("version 1 gave %d references, want 5", len(refs))
	}
}

func TestSkippingDoesNotHideTooManyVolumes(t *testing.T) {
	var content strings.Builder
	for disk := range 1<<16 + 1 {
		fmt.Fprintf(&content, "1,web,%d,Read,0,512,1\n", disk)
	}
	_, err := tracetest.Each(tracetest.Text(content.String()), trace.Options{Format: "msr", SkipBadLines: true}, 1024, func(trace.Ref) {})
	tracetest.WantBadInput(t, err, "t:65537: ", "more than 65536 volumes")
}

func TestLineNumbersPass32Bits(t *testing.T) {
	err := tracetest.EndAfter(t, tracetest.CountingPages(1000, "\n")+"1?\n", func(r trace.Reader) { textformat.AdvanceLineNumber(r, 5e9) })
	tracetest.WantBadInput(t, err, "t:5000001001: ")
}
