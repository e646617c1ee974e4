package binaryformat

import "github.com/hmsim/hmsim/trace/internal/memref"

var MaxLargeIDs = &maxLargeIDs

func AdvanceOffset(r memref.Reader, bytes int64) { r.(*reader).offset += bytes }
