package sweep

import (
	"reflect"
	"testing"

	"github.com/hmsim/hmsim/config"
)

func TestAFieldCountsHoweverDeepItLies(t *testing.T) {
	type leaf struct {
		A int `json:"a"`
	}
	type result struct {
		Config config.Config   `json:"config"`
		List   []*leaf         `json:"list"`
		ByName map[string]leaf `json:"by_name"`
	}
	if got := fieldsIn(reflect.TypeFor[result]()); got != 5 {
		t.Errorf("%d fields, want config, list, by_name and an a in each of the two", got)
	}
}
