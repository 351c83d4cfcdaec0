package cli

import (
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progress is a bar on standard error, shown only on a terminal. It spins until it has a total.
type progress struct {
	bar *progressbar.ProgressBar
	// shown skips the calls that come with every row and move nothing.
	shown int64
}

func newProgress(label string) *progress {
	if !term.IsTerminal(int(os.Stderr.Fd())) {
		return &progress{}
	}
	return &progress{bar: progressbar.NewOptions64(-1,
		progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetDescription(label), progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionSetWidth(30), progressbar.OptionSpinnerType(14), progressbar.OptionClearOnFinish(), progressbar.OptionSetRenderBlankState(true))}
}

// A bar that cannot be drawn is no reason to stop, so these drop their errors.

func (p *progress) set(done, total int64) {
	if p.bar == nil || done == p.shown {
		return
	}
	if p.shown = done; total > 0 && p.bar.GetMax64() != total {
		p.bar.ChangeMax64(total)
	}
	_ = p.bar.Set64(done)
}

func (p *progress) describe(label string) {
	if p.bar != nil {
		p.bar.Describe(label)
	}
}

func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}

func (p *progress) done() {
	if p.bar != nil {
		_ = p.bar.Finish()
		p.clear()
	}
}
