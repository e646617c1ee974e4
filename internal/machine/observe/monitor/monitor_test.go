package monitor

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"
)

// watched serves a run that stays a quarter of the way through, and returns a way to ask it.
func watched(t *testing.T) func(path string) (status int, body string) {
	squares := make([]int, 60)
	for i := range squares {
		squares[i] = i * i
	}
	m, err := Start([]Part{{Name: "Core[0]", Spec: map[string]string{"name": "small"}, State: func() any {
		return struct{ Squares []int }{squares}
	}}})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	m.Checkpoint(ctx, 7000, 0.25)
	ended := make(chan error)
	go func() {
		for ctx.Err() == nil {
			m.Checkpoint(ctx, 7000, -1)
		}
		ended <- m.Stop()
	}()
	t.Cleanup(func() {
		cancel()
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	return func(path string) (int, string) {
		response, err := http.Get(m.URL + path)
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		if err != nil {
			t.Fatal(err)
		}
		return response.StatusCode, string(body)
	}
}

func fieldAt(path string) string {
	return "/api/field/" + url.PathEscape(`{"comp_name":"Core[0]","field_name":"`+path+`"}`)
}

func TestThePagesGetTheirAnswers(t *testing.T) {
	get := watched(t)
	for _, c := range []struct {
		path   string
		status int
		phrase string
	}{
		{"/live/profiling", http.StatusOK, "AkitaRTM"},
		{"/api/now", http.StatusOK, `{"now":7000}`},
		{"/api/progress", http.StatusOK, `"total":100,"finished":25`},
		{"/api/profile?seconds=0", http.StatusOK, `"Type":"cpu"`},
		{"/api/heap?gc=1", http.StatusOK, `"Type":"inuse_space"`},
		{fieldAt("Spec.name"), http.StatusOK, `"v":"small"`},
		{fieldAt("State.Squares.9"), http.StatusOK, `"v":81`},
		{fieldAt("State.Squares.60"), http.StatusNotFound, "no field"},
		{fieldAt("Spec.name.more"), http.StatusNotFound, "no field"},
		{fieldAt("State.Squares") + "?slice_offset=-1", http.StatusBadRequest, "slice_offset"},
		{"/api/field/nonsense", http.StatusBadRequest, "names no field"},
		{"/api/component/Kernel", http.StatusNotFound, "no component"},
		{"/api/profile?seconds=soon", http.StatusBadRequest, "seconds"},
	} {
		if status, body := get(c.path); status != c.status || !strings.Contains(body, c.phrase) {
			t.Errorf("%s gives %d, %.200s; want %d and %s", c.path, status, body, c.status, c.phrase)
		}
	}
}

func TestALongListComesInPages(t *testing.T) {
	_, body := watched(t)(fieldAt("State.Squares") + "?slice_offset=50&slice_limit=50")
	var page outline
	if err := json.Unmarshal([]byte(body), &page); err != nil {
		t.Fatal(err, body)
	}
	list := page.Nodes[page.Root]
	items, _ := list["v"].([]any)
	if list["o"] != 50.0 || list["l"] != 60.0 || len(items) != 10 || page.Nodes[items[0].(string)]["v"] != 2500.0 {
		t.Errorf("the second page is %s", body)
	}
}

func TestAnInterruptEndsARunThatIsNotPaused(t *testing.T) {
	m, err := Start(nil)
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for range 100 {
		m.Checkpoint(ctx, 0, 0)
	}
	if err := m.Stop(); err != nil {
		t.Error(err)
	}
}
