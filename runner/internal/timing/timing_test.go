package timing

import (
	"testing"
	"time"
)

func TestNoisyIgnoresAFewOutliers(t *testing.T) {
	for _, c := range []struct {
		samples []float64
		want    bool
	}{
		{nil, false},
		{[]float64{1}, false},
		{[]float64{1, 1.01, 1.02, 1, 1.01, 1.02, 1, 50}, false},
		{[]float64{1, 1.5, 1, 1.5, 1, 1.5, 1, 1.5}, true},
	} {
		if got := Noisy(c.samples); got != c.want {
			t.Errorf("Noisy(%v) = %v", c.samples, got)
		}
	}
}

func TestBatchAndBudget(t *testing.T) {
	for call, want := range map[time.Duration]int{0: 10_000, 300 * time.Microsecond: 4, time.Millisecond: 1, time.Hour: 1} {
		if got := Batch(call); got != want {
			t.Errorf("Batch(%v) = %d, want %d", call, got, want)
		}
	}
	for budget, want := range map[time.Duration]int{0: 100, time.Hour: 100, 20 * time.Second: 20, time.Second: 6} {
		if got := Affordable(100, budget, time.Second); got != want {
			t.Errorf("with a budget of %v: %d samples, want %d", budget, got, want)
		}
	}
	if got := Affordable(3, time.Second, time.Hour); got != 3 {
		t.Errorf("%d samples of the 3 wanted", got)
	}
}
