package report

import (
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// headings names the section of docs/results.md for each type within a result.
var headings = map[string]string{
	"Result": "The run", "TraceResult": "Trace", "TimeByCause": "Time by cause", "CachesResult": "Caches",
	"CacheResult": "Cache", "TLBResult": "TLB", "SwapResult": "Swap", "TierResult": "Tier",
	"LinesByCause": "Lines by cause", "Latency": "Latency", "Energy": "Energy", "Wear": "Wear",
	"BufferingResult": "Buffering", "PrefetchResult": "Prefetch", "MissClasses": "Miss classes",
	"ProcessResult": "Process", "PageSizeMisses": "Misses by page size", "SuperpageResult": "Superpages",
	"WearDistribution": "Wear distribution", "PageWear": "Page wear", "Projection": "Projection", "DRAMCacheResult": "DRAM cache",
	"Epoch": "Epoch", "EpochTier": "Tier in an epoch", "LatencyBin": "Latency bin", "WearMap": "Wear map",
}

func TestEveryResultFieldIsDocumented(t *testing.T) {
	page, err := os.ReadFile("../../../docs/results.md")
	if err != nil {
		t.Fatal(err)
	}
	for pending := []reflect.Type{reflect.TypeFor[result]()}; len(pending) > 0; pending = pending[1:] {
		var want, got []string
		for field := range pending[0].Fields() {
			key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			want = append(want, key)
			inner := field.Type
			for inner.Kind() == reflect.Pointer || inner.Kind() == reflect.Slice {
				inner = inner.Elem()
			}
			if inner.Kind() == reflect.Struct && inner.PkgPath() == pending[0].PkgPath() {
				pending = append(pending, inner)
			}
		}
		_, section, _ := strings.Cut(string(page), "\n## "+headings[pending[0].Name()]+"\n")
		section, _, _ = strings.Cut(section, "\n## ")
		for _, firstCell := range regexp.MustCompile("(?m)^\\| `[^|]*").FindAllString(section, -1) {
			got = append(got, regexp.MustCompile(`\w+`).FindAllString(firstCell, -1)...)
		}
		slices.Sort(got)
		if slices.Sort(want); !slices.Equal(got, want) {
			t.Errorf("docs/results.md on %s has\n%q\nwant\n%q", pending[0].Name(), got, want)
		}
	}
}
