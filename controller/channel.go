package controller

import (
	"github.com/hmsim/hmsim/devices"
	"github.com/hmsim/hmsim/units"
)

type channel struct{ wakeTime units.Time }

func newChannel(*Controller, *tier, int, []devices.Rule) *channel {
	panic("controller: no banked devices yet")
}
func shareBuses([]*tier)                                    {}
func (*channel) step()                                      {}
func (*channel) receive(*line)                              {}
func (*channel) flush(units.Time)                           {}
func (*channel) settle(units.Time)                          {}
func (*channel) restartResidency(units.Time)                {}
func (*channel) addResidency(*devices.Activity, units.Time) {}
func (*channel) checkEmpty() error                          { return nil }
