package cli

import (
	"errors"
	"strings"

	"github.com/hmsim/hmsim/internal/base/input"
)

// single is a flag that may not repeat, since the second would silently undo the first.
type single struct {
	value string
	given bool
}

func (s *single) Set(value string) error {
	if s.given {
		return errors.New("this command takes the flag only once")
	}
	s.value, s.given = value, true
	return nil
}

func (s *single) String() string { return s.value }
func (s *single) Type() string   { return "value" }

// checkFileName refuses a value that is more likely the next flag, or standard output.
func (s *single) checkFileName(flag string) error {
	if s.given && (s.value == "" || strings.HasPrefix(s.value, "-")) {
		return input.Errorf("--%s needs the name of a file, not %q", flag, s.value)
	}
	return nil
}

// A shortcut is a flag that stands for a key of the config.
type shortcut struct {
	name, key string
	isSwitch  bool
	single
}

// Type keeps the help from showing a value after a switch.
func (s *shortcut) Type() string {
	if s.isSwitch {
		return "bool"
	}
	return s.single.Type()
}
