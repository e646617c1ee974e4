package config_test

// A variation gives a key a new value in a setting where that matters.
type variation struct {
	// value is twice the old number unless it is given.
	value string
	// with holds further KEY=VALUE, and traces the names of files, separated by spaces.
	with, traces string
	// field is the one of the result that must change; unless it is named, time, energy or latency.
	field string
	// mends is set if the run is refused without the new value, and breaks if it is refused with it.
	mends, breaks bool
}

const (
	noOS     = "caches.enabled=false tlb.enabled=false os.enabled=false"
	prefetch = "os.prefetch.kind=next"
	cached   = "dram_cache.enabled=true"
	twice    = "program program"
)

var systemVariations = map[string]variation{
	"policy": {value: "fifo"},
	"seed":   {value: "2", with: "policy=random"},
	"epochs": {value: "0", field: "epochs"},

	"trace.format":         {value: "dramsim3", breaks: true},
	"trace.columns":        {value: "address=other", traces: "table"},
	"trace.skip_bad_lines": {value: "true", traces: "damaged", mends: true},
	"trace.max_pages":      {value: "10", breaks: true},
	"trace.workload":       {value: "scan:pages=9,refs=99", with: "trace.workload=loop:pages=5,refs=99", traces: "none"},
	"trace.warmup":         {value: "100", field: "references"},
	"trace.limit":          {value: "100", field: "references"},
	"trace.timestamps":     {value: "false", traces: "timed"},
	"trace.clock":          {value: "1MHz", traces: "timed"},
	"trace.merge":          {value: "true", traces: "timed timed"},
	"trace.wrap":           {value: "true", with: noOS, mends: true},
	"trace.filtered":       {value: "true"},

	"core.enabled":            {value: "false", with: noOS + " trace.wrap=true"},
	"core.count":              {value: "2", traces: twice},
	"core.frequency":          {value: "1GHz"},
	"core.width":              {value: "1"},
	"core.window":             {value: "1"},
	"core.outstanding_misses": {value: "1"},
	"core.write_buffer":       {value: "0"},

	"caches.enabled":            {value: "false"},
	"caches.l1i.size":           {value: "2KiB"},
	"caches.l1i.ways":           {value: "1"},
	"caches.l1i.latency_cycles": {value: "40"},
	"caches.l1d.size":           {value: "2KiB"},
	"caches.l1d.ways":           {value: "1"},
	"caches.l1d.latency_cycles": {value: "40"},
	"caches.l2.size":            {value: "2KiB"},
	"caches.l2.ways":            {value: "1"},
	"caches.l2.latency_cycles":  {value: "40"},
	"caches.llc.size":           {value: "4KiB"},
	"caches.llc.ways":           {value: "1"},
	"caches.llc.latency_cycles": {value: "40"},
	"caches.classify_misses":    {value: "true", field: "caches"},

	"tlb.enabled":               {value: "false"},
	"tlb.instruction.entries":   {value: "4"},
	"tlb.instruction.ways":      {value: "1"},
	"tlb.data.entries":          {value: "4"},
	"tlb.data.ways":             {value: "1"},
	"tlb.second.entries":        {value: "0"},
	"tlb.second.ways":           {value: "3"},
	"tlb.second.latency_cycles": {value: "80"},
	"tlb.walk_cache":            {value: "0"},
	"tlb.tags":                  {value: "0", with: "os.quantum=5refs", traces: twice},
	"tlb.classify_misses":       {value: "true", field: "tlb"},

	"os.enabled":           {value: "false", with: "tlb.enabled=false tiers.dram.size=4MiB"},
	"os.page_sizes":        {value: "4KiB,16KiB", with: "policy=thp"},
	"os.tick":              {value: "50refs", with: "policy=aging"},
	"os.quantum":           {value: "5refs", traces: twice},
	"os.context_switch":    {value: "50us", traces: twice},
	"os.allocator":         {value: "least-worn", with: "os.buffering.low=4 policy=tpp"},
	"os.first_touch":       {value: "disk"},
	"os.minor_fault":       {value: "9us"},
	"os.major_fault":       {value: "9us"},
	"os.migration":         {value: "9us", with: "policy=clock-dwf"},
	"os.shootdown":         {value: "9us"},
	"os.invalidation":      {value: "9us"},
	"os.clear_referenced":  {value: "lazy"},
	"os.buffering.low":     {value: "4"},
	"os.buffering.high":    {value: "8", with: "os.buffering.low=4"},
	"os.prefetch.kind":     {value: "next"},
	"os.prefetch.degree":   {value: "1", with: prefetch},
	"os.prefetch.distance": {value: "3", with: prefetch},
	"os.prefetch.buffer":   {value: "4", with: prefetch},
	"os.prefetch.tier":     {value: "pcm", with: prefetch},
	"os.prefetch.insert":   {value: "victim", with: prefetch},
	"os.prefetch.cost":     {value: "90us", with: prefetch},

	"dram_cache.enabled":    {value: "true"},
	"dram_cache.block_size": {value: "256B", with: cached},
	"dram_cache.ways":       {value: "4", with: cached},
	"swap.device":           {value: "hdd"},
	"tier_order":            {value: "pcm,dram"},
}

var tierVariations = map[string]variation{
	"size":                {value: "40pages"},
	"device":              {value: "stt-mram"},
	"pin":                 {value: "0x0-0xfffff", with: "policy=manual:unpinned=first-free"},
	"shares_bus_with":     {value: "dram", with: "tiers.dram.device=ddr4-2400 tiers.pcm.device=pcm-lee09 policy=clock-dwf"},
	"wear_leveling":       {value: "start-gap"},
	"gap_interval":        {with: "tiers.pcm.wear_leveling=start-gap"},
	"gap_regions":         {value: "64", with: "tiers.pcm.wear_leveling=start-gap"},
	"bit_writes":          {value: "changed"},
	"changed_bit_share":   {with: "tiers.pcm.bit_writes=changed"},
	"endurance_variation": {value: "0.2", field: "projected_lifetime_years"},
	"spare_share":         {value: "0.2", with: "tiers.pcm.endurance_variation=0.2", field: "projected_lifetime_years"},
}

var controllerVariations = map[string]variation{
	"channels":            {},
	"mapping":             {value: "row-column-rank-bank-group-channel"},
	"scheduler":           {value: "fcfs"},
	"row_policy":          {value: "closed"},
	"starvation_cap":      {value: "0"},
	"read_queue":          {value: "2"},
	"write_queue":         {value: "4"},
	"bank_queue":          {value: "1"},
	"drain_start":         {value: "0.3"},
	"drain_stop":          {value: "0.7"},
	"drain_blocks_writes": {value: "true"},
	"idle_writes":         {value: "16"},
	"transfer_depth":      {value: "1", traces: "blocks"},
	"power_down_after":    {value: "100ns"},
	"pause_writes_every":  {value: "30ns"},
}

const powersDown = "tiers.dram.power_down_after=100ns"

// deviceVariations has only the keys for which doubling the library's figure will not do.
var deviceVariations = map[string]variation{
	"kind":        {value: "disk", breaks: true},
	"description": {value: "other", field: "config"},
	"source":      {value: "other", field: "config"},
	"evidence":    {value: "other", field: "config"},

	"endurance":       {value: "1000", field: "projected_lifetime_years"},
	"cost":            {field: "cost"},
	"read_energy":     {value: "7pJ/bit"},
	"write_energy":    {value: "7pJ/bit"},
	"next_block":      {with: "os.first_touch=disk os.page_sizes=8KiB"},
	"parallelism":     {value: "1", with: "os.first_touch=disk " + prefetch},
	"row_buffer_size": {value: "1KiB"},
	"link_latency":    {value: "10ns"},

	"timing.ras":   {value: "90"},
	"timing.rtp":   {value: "40"},
	"timing.faw":   {value: "150"},
	"timing.ccd_s": {value: "6", with: "devices.DEVICE.timing.ccd_l=8 devices.DEVICE.timing.ccd_l_write=8 devices.DEVICE.bank_groups=2"},
	"timing.rrd_s": {value: "12", with: "devices.DEVICE.timing.rrd_l=12 devices.DEVICE.bank_groups=2"},
	"timing.rrd_l": {value: "20"},
	"timing.wtr_s": {value: "20", with: "devices.DEVICE.timing.wtr_l=20 devices.DEVICE.bank_groups=2"},
	"timing.cke":   {value: "900", with: powersDown},
	"timing.xp":    {with: powersDown},

	"supply.idd2p":       {value: "5mA", with: powersDown},
	"supply.idd3p":       {value: "5mA", with: powersDown},
	"supply.idd2n":       {value: "30mA"},
	"supply.idd3n":       {value: "40mA"},
	"cells.write_policy": {value: "write-through"},
}
