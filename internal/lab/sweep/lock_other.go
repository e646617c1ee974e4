//go:build !unix || aix || solaris

package sweep

import (
	"errors"
	"os"
)

func tryLock(*os.File) error { return errors.ErrUnsupported }
