package study

import (
	"strings"
	"testing"
)

// Frames come from a footprint in pages of 4 KiB, so with others a quarter of it would be no quarter.
func TestOtherBasePagesAreRefused(t *testing.T) {
	for sizes, refused := range map[string]bool{"16KiB": true, "4KiB,64KiB": false} {
		_, err := Study{}.setUp(t.Context(), Options{Set: []Setting{{pageSizesKey, sizes}}})
		if (err != nil) != refused || (refused && !strings.Contains(err.Error(), "base pages of 4KiB")) {
			t.Errorf("%s: %v", sizes, err)
		}
	}
}
