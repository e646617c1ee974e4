package main

import (
	"testing"

	"github.com/hmsim/hmsim/policies/policytest"
)

func TestConforms(t *testing.T) { policytest.Check(t, "by-access") }
