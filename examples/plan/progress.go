package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/teletraffic/teletraffic"
)

// ask solves a model, which is made with the Progress that it is to report to.
func ask[M teletraffic.Model[R], R any](ctx context.Context, stderr io.Writer, doing string, model func(teletraffic.Progress) M) (*R, error) {
	progress, erase := watch(stderr, doing)
	defer erase()
	res, err := model(progress).Solve(ctx)
	if err != nil {
		return nil, err
	}
	return &res, nil
}

// watch returns a progress bar on a terminal, and elsewhere one that draws nothing.
func watch(stderr io.Writer, doing string) (draw teletraffic.Progress, erase func()) {
	if !isTerminal(stderr) {
		stderr = io.Discard
	}
	return progressBar(stderr, doing)
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}

// progressBar draws on one line, which erase leaves blank.
func progressBar(w io.Writer, doing string) (draw teletraffic.Progress, erase func()) {
	const width = 40
	shown := ""
	draw = func(done float64) {
		line := fmt.Sprintf("%s [%-*s] %3.0f%%", doing, width, strings.Repeat("#", int(done*width)), 100*done)
		if line != shown {
			shown = line
			fmt.Fprint(w, "\r", line)
		}
	}
	draw(0)
	return draw, func() { fmt.Fprint(w, "\r", strings.Repeat(" ", len(shown)), "\r") }
}
