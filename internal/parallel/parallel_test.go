package parallel

import (
	"context"
	"errors"
	"fmt"
	"testing"
)

func TestForReportsTheLowestFailure(t *testing.T) {
	for range 200 {
		err := For(t.Context(), 50, func(i int) error {
			if i >= 7 {
				return fmt.Errorf("%d", i)
			}
			return nil
		})
		if err == nil || err.Error() != "7" {
			t.Fatalf("got %v, want 7", err)
		}
	}
}

func TestForStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	err := For(ctx, 1<<30, func(int) error { cancel(); return nil })
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
