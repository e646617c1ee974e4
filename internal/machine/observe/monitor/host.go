package monitor

import (
	"bytes"
	"errors"
	"net/http"
	"os"
	"runtime"
	"runtime/pprof"
	"strconv"
	"time"

	"github.com/google/pprof/profile"
	"github.com/shirou/gopsutil/v4/disk"
	"github.com/shirou/gopsutil/v4/process"
)

func hostResources(*http.Request) (any, error) {
	self := process.Process{Pid: int32(os.Getpid())}
	busy, cpuErr := self.CPUPercent()
	memory, memoryErr := self.MemoryInfo()
	if err := errors.Join(cpuErr, memoryErr); err != nil {
		return nil, err
	}
	return map[string]any{"cpu_percent": busy, "memory_size": memory.RSS}, nil
}

// diskSpace describes the working folder, in which the monitor has written nothing.
func diskSpace(*http.Request) (any, error) {
	folder, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	usage, err := disk.Usage(folder)
	if err != nil {
		return nil, err
	}
	return map[string]any{
		"path": folder, "disk_available_bytes": usage.Free, "disk_total_bytes": usage.Total,
		"file_size_bytes": 0, "sidecar_size_bytes": 0, "total_size_bytes": 0,
	}, nil
}

func cpuProfile(r *http.Request) (any, error) {
	const mostSeconds = 600
	seconds, err := wholeNumber(r, "seconds", 1)
	if err != nil {
		return nil, err
	}
	var samples bytes.Buffer
	if err := pprof.StartCPUProfile(&samples); err != nil {
		return nil, refusal{http.StatusConflict, err.Error()}
	}
	select {
	case <-time.After(time.Duration(min(seconds, mostSeconds)) * time.Second):
	case <-r.Context().Done():
	}
	pprof.StopCPUProfile()
	return profile.Parse(&samples)
}

func heapProfile(r *http.Request) (any, error) {
	if collect, _ := strconv.ParseBool(r.URL.Query().Get("gc")); collect {
		runtime.GC()
	}
	var samples bytes.Buffer
	if err := pprof.WriteHeapProfile(&samples); err != nil {
		return nil, err
	}
	return profile.Parse(&samples)
}
