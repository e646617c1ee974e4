package record

import (
	"context"

	"github.com/hmsim/hmsim/internal/machine/replay"
	"github.com/hmsim/hmsim/internal/tracetools/convert"
	"github.com/hmsim/hmsim/trace"
)

// recordWithLackey converts lackey's text as it comes.
func (s *session) recordWithLackey(ctx context.Context) (Outcome, error) {
	if err := s.CheckFilter(trace.Info{Level: trace.Processor}); err != nil {
		return Outcome{}, err
	}
	p, err := s.start(ctx, []string{"--tool=lackey", "--trace-mem=yes"}, nil)
	if err != nil {
		return Outcome{}, err
	}
	defer p.close()
	err = s.convertLog(p.log)
	if s.outcome.Stopped = !p.log.ended; !s.outcome.Stopped {
		s.outcome.Failure = p.wait(p.log.instructions > 0, p.log.summarised)
	}
	s.outcome.Instructions = p.log.instructions
	return s.conclude(err)
}

func (s *session) convertLog(text *log) error {
	reading := s.Reading
	reading.Format = "lackey"
	reader, err := trace.Stream("Valgrind's log", text).Open(reading)
	if err != nil {
		return err
	}
	defer reader.Close()
	references := replay.New(reader, func() error {
		s.Progress(Progress{text.instructions, s.outcome.Size})
		return nil
	})
	summary, err := convert.Write(s, references, reader.Info(), s.Options)
	s.outcome.Summary = summary
	return err
}
