package policies_test

import (
	"cmp"
	"encoding/csv"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hmsim/hmsim/config"
	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/base/sharedtest"
	"github.com/hmsim/hmsim/trace"
)

// referenceSpecs translates the reference's names. The others are ours in capitals.
var referenceSpecs = map[string]string{
	"CLOCK":              "clock:new_referenced=false",
	"CLOCK-bit-set":      "clock",
	"LIRS-no-skip":       "lirs:skip_repeats=false",
	"CLOCK-Pro-adaptive": "clock-pro",
	"CLOCK-Pro-fixed5":   "clock-pro:cold_percent=5",
}

// referenceTraces locates the traces that are not of the LIRS set.
var referenceTraces = map[string]string{
	"OLTP":           "arc/OLTP.lis.zst",
	"P6":             "arc/P6.lis.zst",
	"cloudPhysicsIO": "cloudphysics/cloudPhysicsIO.csv.gz",
	"financial1-10k": "financial/financial1-10k.rebuilt.spc",
	"gcc":            "course/gcc.trace.gz",
}

// A row is a line of a reference file, by column name.
type row map[string]string

func readRows(t *testing.T, name string) []row {
	t.Helper()
	file, err := os.Open(sharedtest.Path(t, "reference/policies/"+name))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	lines, err := csv.NewReader(file).ReadAll()
	if err != nil || len(lines) < 2 {
		t.Fatalf("%s has %d lines: %v", name, len(lines), err)
	}
	var rows []row
	for _, line := range lines[1:] {
		r := row{}
		for i, column := range lines[0] {
			r[column] = line[i]
		}
		rows = append(rows, r)
	}
	return rows
}

func (r row) number(t *testing.T, column string) float64 {
	t.Helper()
	value, err := strconv.ParseFloat(r[column], 64)
	if err != nil {
		t.Fatal(err)
	}
	return value
}

func (r row) expect(t *testing.T, column string, got uint64) {
	t.Helper()
	if float64(got) != r.number(t, column) {
		t.Errorf("%s: got %d, want %s", column, got, r[column])
	}
}

// simulate runs the row's policy on its trace. Each tier's frames are in a column.
func (r row) simulate(t *testing.T, preset string, frameColumns ...string) experiments.Result {
	t.Helper()
	cfg, err := config.Preset(preset)
	if err != nil {
		t.Fatal(err)
	}
	for i, column := range frameColumns {
		if err := cfg.Set("tiers."+cfg.Tiers[i].Name+".size", r[column]+"pages"); err != nil {
			t.Fatal(err)
		}
	}
	cfg.Policy = cmp.Or(referenceSpecs[r["policy"]], strings.ToLower(r["policy"]))
	path := cmp.Or(referenceTraces[r["trace"]], "lirs/"+r["trace"]+".trace.gz")
	result, err := experiments.Run(t.Context(), cfg, trace.File(sharedtest.Path(t, "traces/"+path)))
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func skipIfLong(t *testing.T, references float64) {
	t.Helper()
	if testing.Short() && references > 10_000 {
		t.Skip("a long trace")
	}
}

func TestFaultsEqualTheReferenceCounts(t *testing.T) {
	for _, r := range readRows(t, "miss-counts.csv") {
		if r["policy"] == "S3-FIFO" { // hmsim has no such policy.
			continue
		}
		t.Run(r["trace"]+"/"+r["policy"]+"/"+r["frames"], func(t *testing.T) {
			skipIfLong(t, r.number(t, "references"))
			t.Parallel()
			result := r.simulate(t, "paging", "frames")
			r.expect(t, "references", result.References)
			if !strings.HasPrefix(r["policy"], "CLOCK-Pro") {
				r.expect(t, "misses", result.PageFaults)
			} else if points := 100 * (r.number(t, "misses") - float64(result.PageFaults)) / float64(result.References); math.Abs(points) > 2 {
				t.Errorf("the hit ratio is %+.2f points from that of Jiang's program", points)
			}
		})
	}
}

func TestHitRatiosEqualTheARCPapers(t *testing.T) {
	if testing.Short() {
		t.Skip("a long trace")
	}
	for _, r := range readRows(t, "published-hit-ratios.csv") {
		if r["trace"] != "OLTP" || !slices.Contains([]string{"LRU", "ARC", "OPT"}, r["policy"]) {
			continue
		}
		t.Run(r["policy"]+"/"+r["frames"], func(t *testing.T) {
			t.Parallel()
			result := r.simulate(t, "paging", "frames")
			got := 100 - 100*float64(result.PageFaults)/float64(result.References)
			if want := r.number(t, "published_hit_percent"); math.Abs(got-want) > 0.02 {
				t.Errorf("%.3f%% hit, and %.2f%% in the paper", got, want)
			}
		})
	}
}

func TestTwoTierCountsEqualTheReference(t *testing.T) {
	for _, r := range readRows(t, "two-tier-counts.csv") {
		t.Run(r["trace"]+"/"+r["policy"]+"/"+r["dram_frames"], func(t *testing.T) {
			if r["trace"] != "financial1-10k" {
				skipIfLong(t, r.number(t, "references"))
			}
			t.Parallel()
			result := r.simulate(t, "page-cache", "dram_frames", "pcm_frames")
			pcm := result.Tiers[1]
			r.expect(t, "references", result.References)
			r.expect(t, "page_faults", result.PageFaults)
			r.expect(t, "migrations", result.Migrations)
			r.expect(t, "pcm_page_writes", pcm.Fills+pcm.MovesIn+pcm.WriteHits)
		})
	}
}

func TestAMSQMEqualsTheReferenceCountsOfARC(t *testing.T) {
	for _, r := range readRows(t, "miss-counts.csv") {
		if _, other := referenceTraces[r["trace"]]; other || r["policy"] != "ARC" {
			continue
		}
		r["policy"] = "amsqm:beta=1e18"
		t.Run(r["trace"]+"/"+r["frames"], func(t *testing.T) {
			skipIfLong(t, r.number(t, "references"))
			t.Parallel()
			r.expect(t, "misses", r.simulate(t, "paging", "frames").PageFaults)
		})
	}
}
