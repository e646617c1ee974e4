package textformat_test

import (
	"regexp"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/trace/internal/tracetest"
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
		"packed UTF-16":    tracetest.Gzipped(encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))),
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
		"gzip":             tracetest.Gzipped(clean),
		"gzip twice":       tracetest.Gzipped(tracetest.Gzipped(clean)),
		"gzip members":     tracetest.Gzipped(clean[:3]) + tracetest.Gzipped("") + tracetest.Gzipped(clean[3:]),
		"zstd frames":      "\x50\x2a\x4d\x18\x01\x00\x00\x00x" + tracetest.Zstded(clean[:3]) + tracetest.Zstded(clean[3:]),
	}
}

func TestVariantsReadLikeTheCleanFile(t *testing.T) {
	for _, s := range samples {
		for name, variant := range variantsOf(s) {
			t.Run(s.info.Format+"/"+name, func(t *testing.T) {
				tracetest.WantRefs(t, tracetest.MustRead(t, tracetest.Text(variant), trace.Options{}), s.refs)
				tracetest.WantRefs(t, tracetest.MustRead(t, trace.Stream("t", iotest.OneByteReader(strings.NewReader(variant))), trace.Options{Format: s.info.Format}), s.refs)
			})
		}
	}
}
