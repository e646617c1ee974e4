package columns_test

import (
	"testing"

	"github.com/hmsim/hmsim/trace"
	"github.com/hmsim/hmsim/trace/internal/tracetest"
	"github.com/hmsim/hmsim/units"
)

var tables = []struct {
	text, columns string
	level         trace.Level
	refs          []trace.Ref
}{
	{"Start,Dir,N,When\n2,w,1,10\n3,r,1,12\n", "address=start:4KiB, op=dir,size=N:sectors,time=when:ms", trace.Block,
		[]trace.Ref{{Address: 8192, Size: 512, Kind: trace.Store}, {Address: 12288, Size: 512, Time: 2 * units.Millisecond}}},
	{"1 0 8 1 1\n3 5 16 1 0\n", "time=1:ms,volume=2,address=3:sectors,size=4:sectors,read=5", trace.Block,
		[]trace.Ref{{Address: 4096, Size: 512}, {Address: 8192, Size: 512, Kind: trace.Store, Volume: 1, Time: 2 * units.Millisecond}}},
	{"time_ms,device,sector,sectors,is_write\n1,0,8,1,1\n", "", trace.Block, []trace.Ref{{Address: 4096, Size: 512, Kind: trace.Store}}},
	{"Time (s);Page;Op\n1700000000,75;2;R\n1700000001,25;3;W\n", "", trace.Block,
		[]trace.Ref{{Address: 8192, Size: 1}, {Address: 12288, Size: 1, Kind: trace.Store, Time: 500 * units.Millisecond}}},
	{",note,op,addr,rest\n0,\"a, \"\"b\"\"\",R,7ffc,\n1,it's #2,W,1000,x\n", "", trace.Processor,
		[]trace.Ref{{Address: 0x7ffc, Size: 1, Instructions: 1}, {Address: 0x1000, Size: 1, Kind: trace.Store, Instructions: 1}}},
	{"time,op,address\n77,R,4096\n", "", trace.Processor, []trace.Ref{{Address: 4096, Size: 1, Instructions: 1}}},
	{"cycle,address\n5,40\n7,80\n", "op=none,address=address:hex,level=filtered", trace.Filtered,
		[]trace.Ref{{Address: 0x40, Size: 1}, {Address: 0x80, Size: 1, Time: 2 * units.Nanosecond}}},
}

func TestTables(t *testing.T) {
	for _, c := range tables {
		refs, info, err := tracetest.ReadAll(tracetest.Text(c.text), trace.Options{Columns: c.columns})
		if err != nil || info.Format != "csv" || info.Level != c.level {
			t.Errorf("%q: got %+v, %v", c.text, info, err)
		}
		tracetest.WantRefs(t, refs, c.refs)
	}
}

func TestTablesAreNotGuessed(t *testing.T) {
	for _, c := range []struct{ text, columns, cause string }{
		{"lba,size,op\n8,8,R\n", "", "t:2: bad csv record \"8,8,R\": size 8 may not count bytes"},
		{"lba,size,op\n8,512,1\n", "", "write=NAME or read=NAME"},
		{"lba,n,op\n8,512,R\n", "", "size=NAME"},
		{"offset,op\n4096,R\n", "", "size=NAME"},
		{"offset,size,dir\n8,512,R\n", "", "op=NAME"},
		{"where,size,op\n8,512,R\n", "", "address=NAME"},
		{"vaddr,paddr,op\n8,512,R\n", "", `both "vaddr" and "paddr"`},
		{"op,size,address\nwirte,8,16\nR,8,16\n", "", "t:2: "},
		{"op,size,address\nR,8,16\nR,8,16,1\n", "", "t:3: "},
		{"op,address\nR,8\n", "size=len", `no column "len"`},
		{"op,address\nR,8\n", "size=3", `no column "3"`},
		{"op,address,t\nR,8,1\n", "time=t", "needs a unit"},
		{"op,address\nR,8\n", "addrss=2", `did you mean "address"`},
		{"op,address\nR,8\n", "address=2:ms", "no unit for address"},
		{"op,address\nR,8\n", "op=1,write=1", "twice"},
		{"op,address\nR,8\n", "address", "ROLE=COLUMN"},
	} {
		t.Run(c.cause, func(t *testing.T) {
			_, _, err := tracetest.ReadAll(tracetest.Text(c.text), trace.Options{Columns: c.columns})
			tracetest.WantBadInput(t, err, c.cause)
		})
	}
	_, err := tracetest.Text("1").Open(trace.Options{Format: "pages", Columns: "address=1"})
	tracetest.WantBadInput(t, err, "only for the format csv")
}

func FuzzTextColumns(f *testing.F) {
	for _, c := range tables {
		f.Add(c.text, c.columns)
	}
	f.Fuzz(func(t *testing.T, content, columns string) {
		tracetest.WantValidOrRefusedWith(t, content, trace.Options{Format: "csv", Columns: columns})
	})
}
