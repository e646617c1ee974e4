package textformat

import "github.com/hmsim/hmsim/trace/internal/memref"

// A plainReader is a format's short cut for lines as programs write them: one
// space between fields, and LF at the end. It reads such lines from the front of
// text straight into batch, and stops before any other, which the format's parse
// then reads or rejects. So it reports no faults, and must agree with parse on
// every line that it takes.
type plainReader func(p *parser, text []byte, batch []memref.Ref) plainRun

// A plainRun counts what a plainReader took and gave.
type plainRun struct{ bytes, lines, refs int }
