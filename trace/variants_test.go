package trace

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func variantsOf(s sample) map[string]string {
	clean := s.text
	replace := func(pattern, with string) string { return regexp.MustCompile(pattern).ReplaceAllString(clean, with) }
	separated := func(by string) string { return replace(`\b[ ,]+\b`, by) }
	encoded := func(e encoding.Encoding) string {
		wide, _ := e.NewEncoder().String(strings.ReplaceAll(clean, "\n", "\r\n"))
		return wide
	}
	firstLine, rest, _ := strings.Cut(clean, "\n")
	return map[string]string{
		"CRLF":             replace("\n", "\r\n"),
		"CR":               replace("\n", "\r"),
		"BOM":              "\ufeff" + clean,
		"UTF-16LE":         encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE":         encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"bare UTF-16LE":    encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"bare UTF-16BE":    encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"UTF-32":           encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"packed UTF-16":    gzipped(encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))),
		"no final newline": strings.TrimSuffix(clean, "\n"),
		"DOS end mark":     clean + "\x1a",
		"blank lines":      "\n" + replace("\n", "\n \t\n,,\n"),
		"comments":         "# 1\n" + replace("\n", " # 2\n// 3\n"),
		"long preamble":    strings.Repeat("# a comment\n", 20000) + clean,
		"header":           s.header + "\n" + clean,
		"title":            "Trace of gcc, 2024-01-05\n\n" + s.header + "\n" + clean,
		"joined files":     "\ufeff" + s.header + "\n" + firstLine + "\n\ufeff" + s.header + "\n" + rest,
		"upper case":       strings.ToUpper(clean),
		"lower case":       strings.ToLower(clean),
		"tabs":             separated("\t"),
		"spaces":           separated("   "),
		"commas":           separated(", "),
		"semicolons":       separated(";"),
		"padded":           replace("(.*)\n", "  $1 ,,\n"),
		"quotes":           replace(`[^ ,\n]+`, `"$0"`),
		"gzip":             gzipped(clean),
		"gzip twice":       gzipped(gzipped(clean)),
		"gzip members":     gzipped(clean[:3]) + gzipped("") + gzipped(clean[3:]),
		"zstd frames":      "\x50\x2a\x4d\x18\x01\x00\x00\x00x" + zstded(clean[:3]) + zstded(clean[3:]),
	}
}

func TestVariantsReadLikeTheCleanFile(t *testing.T) {
	for _, s := range samples {
		for name, variant := range variantsOf(s) {
			t.Run(s.info.Format+"/"+name, func(t *testing.T) {
				wantRefs(t, mustRead(t, text(variant), Options{}), s.refs)
				wantRefs(t, mustRead(t, Stream("t", iotest.OneByteReader(strings.NewReader(variant))), Options{Format: s.info.Format}), s.refs)
			})
		}
	}
}

// countingPages returns the page numbers from 0 to n-1.
func countingPages(n int, lineEnd string) string {
	var lines strings.Builder
	for i := range n {
		fmt.Fprint(&lines, i, lineEnd)
	}
	return lines.String()
}

func TestLineNumbersHoldAcrossBlocks(t *testing.T) {
	for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
		// Some shift puts the end of a block at each place in a line.
		for shift := range 7 {
			refs, _, err := readAll(text(strings.Repeat(" ", shift)+countingPages(30000, lineEnd)+"oops"), Options{})
			if wantBadInput(t, err, "t:30001: "); len(refs) != 30000 {
				t.Fatalf("got %d references", len(refs))
			}
			for i, ref := range refs {
				if int(ref.Address) != i*4096 {
					t.Fatalf("reference %d has address %d", i, ref.Address)
				}
			}
		}
	}
}

func TestCutOffArchiveIsAnError(t *testing.T) {
	for name, pack := range map[string]func(string) string{"gzip": gzipped, "zstd": zstded} {
		member := pack(countingPages(150, "\n"))
		for cut := 4; cut < 2*len(member); cut++ {
			if cut == len(member) {
				continue
			}
			refs, _, err := readAll(text((member + member)[:cut]), Options{})
			wantBadInput(t, err, "the "+name+" archive is cut off")
			for i, ref := range refs {
				if int(ref.Address) != i%150*4096 {
					t.Fatalf("%s cut at %d gave part of a record", name, cut)
				}
			}
		}
		damaged := []byte(member)
		damaged[len(damaged)-1] ^= 1
		_, _, err := readAll(text(string(damaged)), Options{})
		wantBadInput(t, err, "the "+name+" archive is damaged")
	}
}
