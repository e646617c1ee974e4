//go:build !unix

package record

import (
	"errors"
	"os"
)

func inheritedPipe() (reading, inherited *os.File, err error) { return nil, nil, errors.ErrUnsupported }

func readWaiting(*os.File, []byte) (int, error) { return 0, errors.ErrUnsupported }
