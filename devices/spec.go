// Package devices describes memory and storage parts: their geometry, timing, energy and
// endurance. Use it to add a device to config.Config.Devices, or to change one of the
// library's. Config.Validate refuses figures that no real part could have.
package devices

import "github.com/hmsim/hmsim/units"

// Kind selects the model of a device.
type Kind string

// The kinds of device.
const (
	// DRAM is banked, refreshes, and takes its energy from currents.
	DRAM Kind = "dram"
	// NVM is banked, programs its cells slowly, and can wear.
	NVM Kind = "nvm"
	// Flat is memory of fixed latency, without queues. It can wear.
	Flat Kind = "flat"
	// Disk is a swap device.
	Disk Kind = "disk"
)

// Banked reports whether devices of this kind have banks, rows and commands.
func (k Kind) Banked() bool { return k == DRAM || k == NVM }

// A Spec describes a device. Here and in its parts, a field's "doc" tag says what it means, its
// "key" tag how a config file spells it, and its "for" tag to which kinds it applies.
type Spec struct {
	Kind        Kind   `key:"kind" oneof:"dram,nvm,flat,disk" doc:"the model: banked DRAM, banked non-volatile memory, memory of fixed latency, or a swap disk"`
	Description string `key:"description" doc:"what the device is"`
	Source      string `key:"source" doc:"where its figures come from"`
	Evidence    string `key:"evidence" doc:"how sure the figures are"`

	Endurance float64 `key:"endurance" for:"nvm,flat" min:"0" doc:"writes that a line survives; 0 if the device does not wear"`
	Cost      float64 `key:"cost" for:"dram,nvm,flat" min:"0" max:"1000000" doc:"price of a GiB, where one of DRAM is 1; 0 if unknown"`

	Fixed    `for:"flat,disk"`
	Geometry `for:"dram,nvm"`
	Timing   Timing `key:"timing" for:"dram,nvm" min:"0" max:"10000000" doc:"in cycles of the device's clock"`
	Supply   Supply `key:"supply" for:"dram" doc:"the currents of one chip"`
	Cells    Cells  `key:"cells" for:"nvm" doc:"how non-volatile cells are written, and their energy"`
}

// Fixed describes a device whose accesses all cost the same.
type Fixed struct {
	ReadLatency  units.Time         `key:"read_latency" min:"1ps" max:"10s" doc:"time to read a 64-byte line of memory, or 4 KiB of a disk"`
	WriteLatency units.Time         `key:"write_latency" min:"1ps" max:"10s" doc:"time to write the same"`
	ReadEnergy   units.EnergyPerBit `key:"read_energy" max:"1000000nJ/bit" doc:"energy of reading"`
	WriteEnergy  units.EnergyPerBit `key:"write_energy" max:"1000000nJ/bit" doc:"energy of writing"`
	IdlePower    units.PowerDensity `key:"idle_power" for:"flat" max:"1000000W/GiB" doc:"power drawn at all times"`
	NextBlock    units.Time         `key:"next_block" for:"disk" max:"10s" doc:"time of each further 4 KiB of a larger request; 0 for as long as the first"`
	Parallelism  int                `key:"parallelism" for:"disk" min:"1" max:"1024" doc:"requests served at once; the rest queue"`
}

// Geometry describes one channel of a banked device. Counts and sizes are powers of two.
type Geometry struct {
	Clock         units.Frequency `key:"clock" min:"1MHz" max:"100GHz" doc:"the command clock, half the data rate"`
	Ranks         int             `key:"ranks" min:"1" max:"16" doc:"ranks on a channel"`
	BankGroups    int             `key:"bank_groups" min:"1" max:"16" doc:"bank groups in a rank"`
	BanksPerGroup int             `key:"banks_per_group" min:"1" max:"64" doc:"banks in a group"`
	Rows          int             `key:"rows" for:"dram" min:"1" max:"16777216" doc:"rows in a bank; they give the capacity to which the currents apply"`
	RowSize       units.Bytes     `key:"row_size" min:"64B" max:"1MiB" doc:"bytes in a row of a rank"`
	RowBufferSize units.Bytes     `key:"row_buffer_size" for:"nvm" min:"64B" max:"1MiB" doc:"the part of a row that an activation opens"`
	LinkLatency   units.Time      `key:"link_latency" max:"1ms" doc:"time added to every completion by the path to the device"`
}

// Timing holds the least distances between commands, in cycles.
type Timing struct {
	Burst     units.Cycles `key:"burst" min:"1" doc:"data bus time of a 64-byte line"`
	CL        units.Cycles `key:"cl" min:"1" doc:"read to its data"`
	CWL       units.Cycles `key:"cwl" doc:"write to its data"`
	RCD       units.Cycles `key:"rcd" min:"1" doc:"activate to read or write"`
	RP        units.Cycles `key:"rp" min:"1" doc:"precharge to activate; on NVM, of a clean row buffer"`
	RAS       units.Cycles `key:"ras" doc:"activate to precharge"`
	RTP       units.Cycles `key:"rtp" doc:"read to precharge"`
	WR        units.Cycles `key:"wr" doc:"end of write data to precharge"`
	CCDS      units.Cycles `key:"ccd_s" doc:"read to read, or write to write, in different bank groups"`
	CCDL      units.Cycles `key:"ccd_l" doc:"read to read in one bank group"`
	CCDLWrite units.Cycles `key:"ccd_l_write" doc:"write to write in one bank group"`
	RRDS      units.Cycles `key:"rrd_s" doc:"activate to activate in different bank groups"`
	RRDL      units.Cycles `key:"rrd_l" doc:"activate to activate in one bank group"`
	FAW       units.Cycles `key:"faw" doc:"window that holds at most four activates of a rank"`
	WTRS      units.Cycles `key:"wtr_s" doc:"end of write data to read in a different bank group"`
	WTRL      units.Cycles `key:"wtr_l" doc:"end of write data to read in the same bank group"`
	RTRS      units.Cycles `key:"rtrs" doc:"gap on the data bus when its driver changes"`

	RFC  units.Cycles `key:"rfc" for:"dram" min:"1" doc:"refresh to the rank's next command"`
	REFI units.Cycles `key:"refi" for:"dram" min:"1" doc:"interval between refreshes of a rank"`
	CKE  units.Cycles `key:"cke" for:"dram" doc:"shortest stay in or out of power-down"`
	XP   units.Cycles `key:"xp" for:"dram" doc:"power-down exit to the rank's next command"`

	WP  units.Cycles `key:"wp" for:"nvm" min:"1" doc:"time for which programming cells holds their bank"`
	WPS units.Cycles `key:"wps" for:"nvm" doc:"start of programming to the next start in the rank, set by its power budget"`
}

// Supply holds the data-sheet currents of a DRAM chip.
type Supply struct {
	Chips int           `key:"chips" min:"1" max:"64" doc:"chips in a rank"`
	VDD   units.Voltage `key:"vdd" min:"1mV" max:"100V" doc:"supply voltage"`
	IDD0  units.Current `key:"idd0" max:"100A" doc:"activating and precharging one bank without pause"`
	IDD2P units.Current `key:"idd2p" max:"100A" doc:"power-down, all rows closed"`
	IDD2N units.Current `key:"idd2n" max:"100A" doc:"standby, all rows closed"`
	IDD3P units.Current `key:"idd3p" max:"100A" doc:"power-down with a row open"`
	IDD3N units.Current `key:"idd3n" max:"100A" doc:"standby with a row open"`
	IDD4R units.Current `key:"idd4r" max:"100A" doc:"reading"`
	IDD4W units.Current `key:"idd4w" max:"100A" doc:"writing"`
	IDD5B units.Current `key:"idd5b" max:"100A" doc:"refreshing"`
}

// WritePolicy says when a write to a row buffer reaches non-volatile cells.
type WritePolicy string

// The write policies.
const (
	// WriteThrough programs the line with each write.
	WriteThrough WritePolicy = "write-through"
	// WriteBackLines programs the dirty lines when their row closes.
	WriteBackLines WritePolicy = "write-back-lines"
	// WriteBackRow programs the whole of a dirty row buffer when it closes.
	WriteBackRow WritePolicy = "write-back-row"
)

// Cells describes the array of a non-volatile device.
type Cells struct {
	WritePolicy WritePolicy        `key:"write_policy" oneof:"write-through,write-back-lines,write-back-row" doc:"program cells on each write; or when a dirty row closes, only its dirty lines or all of it"`
	ArrayRead   units.EnergyPerBit `key:"array_read" max:"1000000nJ/bit" doc:"sensing cells into the row buffer"`
	ArrayWrite  units.EnergyPerBit `key:"array_write" max:"1000000nJ/bit" doc:"programming cells"`
	BufferRead  units.EnergyPerBit `key:"buffer_read" max:"1000000nJ/bit" doc:"reading the row buffer"`
	BufferWrite units.EnergyPerBit `key:"buffer_write" max:"1000000nJ/bit" doc:"writing the row buffer"`
	IdlePower   units.PowerDensity `key:"idle_power" max:"1000000W/GiB" doc:"power with all rows closed"`
	ActivePower units.PowerDensity `key:"active_power" max:"1000000W/GiB" doc:"power with a row open"`
}

// Wears reports whether the device's cells wear out.
func (s Spec) Wears() bool { return (s.Kind == NVM || s.Kind == Flat) && s.Endurance > 0 }
