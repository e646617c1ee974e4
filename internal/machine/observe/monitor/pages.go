package monitor

import (
	"errors"
	"net/http"
	"path"
	"reflect"

	"github.com/sarchlab/akita/v5/monitoring"
)

// akitaPages serves the web pages of Akita's monitor, which only a private field holds.
func akitaPages() (http.Handler, error) {
	field := reflect.ValueOf(monitoring.MakeBuilder().Build()).Elem().FieldByName("fs")
	if !field.IsValid() || field.Type() != reflect.TypeFor[http.FileSystem]() {
		return nil, errors.New(`this version of Akita's monitor has no pages in its field "fs"`)
	}
	files := http.FileServer(*(*http.FileSystem)(field.Addr().UnsafePointer()))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// An address that names no file is a tab of the one page.
		if path.Ext(r.URL.Path) == "" {
			r = r.Clone(r.Context())
			r.URL.Path = "/"
		}
		files.ServeHTTP(w, r)
	}), nil
}
