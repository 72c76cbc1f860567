package parallel

import (
	"context"
	"errors"
	"strconv"
	"sync/atomic"
	"testing"
)

func TestDoRunsEachTaskOnce(t *testing.T) {
	var runs [100]atomic.Int32
	if err := Do(t.Context(), 7, len(runs), func(i int) error { runs[i].Add(1); return nil }); err != nil {
		t.Fatal(err)
	}
	for i := range runs {
		if n := runs[i].Load(); n != 1 {
			t.Errorf("task %d ran %d times", i, n)
		}
	}
}

func TestDoReportsTheLowestFailure(t *testing.T) {
	second := make(chan struct{})
	err := Do(t.Context(), 2, 2, func(i int) error {
		if i == 0 {
			<-second
		} else {
			defer close(second)
		}
		return errors.New(strconv.Itoa(i))
	})
	if err == nil || err.Error() != "0" {
		t.Errorf("got %v", err)
	}
}

func TestAbandonableDoesNotWait(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	_, err := Abandonable(ctx, func() (int, error) {
		cancel()
		<-t.Context().Done()
		return 0, nil
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
