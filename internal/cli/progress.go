package cli

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/hmsim/hmsim/experiments"
	"github.com/hmsim/hmsim/internal/base/input"
)

const (
	// patience is how long work goes on before it gets a progress bar.
	patience   = 500 * time.Millisecond
	barSteps   = 1000
	eraseToEnd = "\x1b[K"
)

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}

// A statusLine shares standard error between a progress bar and warnings.
type statusLine struct {
	mutex      sync.Mutex
	stderr     io.Writer
	quietUntil time.Time
	bar        *progressbar.ProgressBar
	stage      stage
	// hasText is set while a line of text stands in the place of a bar.
	hasText bool
}

// A stage is a stretch of work that one bar shows.
type stage struct {
	label string
	// bounded says that its end is known.
	bounded bool
}

func newStatusLine(stderr io.Writer) *statusLine {
	return &statusLine{stderr: stderr, quietUntil: time.Now().Add(patience)}
}

// show ignores errors, since a bar that cannot be drawn is no reason to stop a run.
func (s *statusLine) show(progress experiments.Progress) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if time.Now().Before(s.quietUntil) {
		return
	}
	now := stage{progress.Label, progress.Share >= 0}
	if s.bar == nil || now != s.stage {
		s.erase()
		s.bar, s.stage = newBar(s.stderr, now), now
	}
	if now.bounded {
		// A full bar would stop drawing and erasing itself.
		_ = s.bar.Set(min(int(progress.Share*barSteps), barSteps-1))
	} else {
		_ = s.bar.Set64(int64(progress.References))
	}
}

// showText is show for work whose end is not known, and which a line describes better.
func (s *statusLine) showText(text func() string) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if now := time.Now(); now.After(s.quietUntil) {
		s.quietUntil, s.hasText = now.Add(patience), true
		fmt.Fprintf(s.stderr, "\r%.79s%s", text(), eraseToEnd)
	}
}

// newBar keeps within 80 columns, as a line that wraps cannot be erased.
func newBar(stderr io.Writer, s stage) *progressbar.ProgressBar {
	options := []progressbar.Option{
		progressbar.OptionSetWriter(stderr),
		progressbar.OptionSetDescription(fmt.Sprintf("%.32s", input.Printable(s.label))),
		progressbar.OptionSetWidth(20),
		progressbar.OptionThrottle(100 * time.Millisecond),
		progressbar.OptionSetSpinnerChangeInterval(0),
		// A bar that appears midway would take the work before it for its own speed.
		progressbar.OptionSetPredictTime(false),
		progressbar.OptionSetElapsedTime(false),
	}
	if s.bounded {
		return progressbar.NewOptions(barSteps, options...)
	}
	return progressbar.NewOptions(-1, append(options, progressbar.OptionShowCount(), progressbar.OptionShowTotalBytes(false))...)
}

func (s *statusLine) warn(message string) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.erase()
	say(s.stderr, "warning: "+message)
}

func (s *statusLine) clear() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.erase()
}

func (s *statusLine) erase() {
	if s.hasText {
		fmt.Fprint(s.stderr, "\r"+eraseToEnd)
		s.hasText = false
	}
	if s.bar != nil {
		_ = s.bar.Clear()
		s.bar = nil
	}
}

// sweepProgress takes the runs that are left to be as long as those so far.
func sweepProgress(status *statusLine) func(ended, missing int) {
	var start, shown time.Time
	return func(ended, missing int) {
		label := fmt.Sprintf("%d/%d runs", ended, missing)
		switch {
		case ended == 0:
			start, status.quietUntil = time.Now(), time.Time{}
		case time.Since(shown) < 100*time.Millisecond:
			return
		default:
			left := time.Since(start) / time.Duration(ended) * time.Duration(missing-ended)
			label += fmt.Sprintf(", %v left", left.Round(time.Second))
		}
		shown = time.Now()
		status.show(experiments.Progress{Label: label, Share: float64(ended) / float64(max(missing, 1))})
	}
}
