package sweep

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"sync"
)

// buildsName holds, for each id, a digest of the program that did the run. An id cannot cover
// the code of a policy, yet a user who edits one must not take its old results for new ones.
const buildsName = ".builds.json"

// thisBuild is empty if the program cannot read itself.
var thisBuild = sync.OnceValue(func() string {
	hash := sha256.New()
	if program, err := os.Executable(); err != nil || copyFrom(context.Background(), hash, program) != nil {
		return ""
	}
	return hex.EncodeToString(hash.Sum(nil)[:idBytes])
})

// noteBuild warns of the earlier runs that another build did, and puts the missing ones down to this one.
func (e *execution) noteBuild(earlier []string) error {
	known := map[string]string{}
	if text, err := os.ReadFile(e.dir.path(buildsName)); err == nil {
		// A damaged record only leaves the builds unknown.
		_ = json.Unmarshal(text, &known)
	}
	foreign := 0
	for _, id := range earlier {
		if known[id] != "" && known[id] != thisBuild() {
			foreign++
		}
	}
	if foreign > 0 {
		e.warn(fmt.Sprintf("another build of this program did %d of the finished runs in %s, which are kept; "+
			"if you have changed the code of a policy or the model, use a new directory", foreign, e.Dir))
	}
	builds := map[string]string{}
	for id, build := range known {
		if _, err := os.Stat(RunPath(e.Dir, id)); err == nil {
			builds[id] = build
		}
	}
	for _, i := range e.missing {
		builds[e.Runs[i].ID] = thisBuild()
	}
	return e.dir.writeJSON(e.dir.path(buildsName), builds)
}
