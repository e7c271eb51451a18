//go:build cgo && openblas && unix

package peers

import (
	"math/rand/v2"
	"strings"
	"syscall"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"
)

func TestOpenBLASRefusesInequalities(t *testing.T) {
	p := randomProblem(rand.New(rand.NewPCG(6, 0)), 2, 1, 3)
	peer := loaded(t, "openblas", 1, p)
	p.UMax = mat.NewVecDense(1, []float64{1})
	if err := peer.Load(p); err == nil || !strings.Contains(err.Error(), "inequalities") {
		t.Errorf("Load gave %v, want a refusal", err)
	}
}

// A spinning worker burns CPU time while this test sleeps. Other load on the
// machine can only lower that time, so it cannot fail the test.
func TestOpenBLASWorkersSleepAfterASolve(t *testing.T) {
	cpuTime := func() time.Duration {
		var usage syscall.Rusage
		if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
			t.Fatal(err)
		}
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	peer := loaded(t, "openblas", 2, randomProblem(rand.New(rand.NewPCG(7, 0)), 200, 10, 2))
	least := time.Hour
	for range 3 {
		if _, err := peer.Solve(); err != nil {
			t.Fatal(err)
		}
		before := cpuTime()
		time.Sleep(100 * time.Millisecond)
		least = min(least, cpuTime()-before)
	}
	t.Logf("%v of CPU time while idle", least)
	if least > 5*time.Millisecond {
		t.Error("want almost none")
	}
}

func TestSlowOpenBLASKernelsDrawAWarning(t *testing.T) {
	for _, c := range []struct {
		core, forced string
		avx512, calm bool
		want         string
	}{
		{"Cooperlake", "", true, true, ""},
		{"Haswell", "", false, true, ""},
		{"Haswell", "Haswell", true, true, "unset OPENBLAS_CORETYPE"},
		{"Prescott", "", true, true, "OPENBLAS_CORETYPE=SkylakeX"},
		{"SkylakeX", "", true, false, "OPENBLAS_THREAD_TIMEOUT"},
	} {
		got := openBLASWarning(c.core, c.forced, c.avx512, c.calm)
		if !strings.Contains(got, c.want) || (got == "") != (c.want == "") {
			t.Errorf("%+v: warning %q", c, got)
		}
	}
}

func TestDgemmMultiplies(t *testing.T) {
	r := rand.New(rand.NewPCG(8, 0))
	a, b, got := randomDense(r, 19, 19, 1), randomDense(r, 19, 19, 1), mat.NewDense(19, 19, nil)
	dgemm(a, b, got)
	var want mat.Dense
	want.Mul(b, a)
	if !mat.EqualApprox(got, &want, 1e-12) {
		t.Error("the product differs from gonum's")
	}
}

func TestDgemmRatesAreSampled(t *testing.T) {
	if rates := DgemmRates(); len(rates) < 6 || !(rates[0] > 0) {
		t.Errorf("rates %v, want enough positive ones for an interval", rates)
	}
}
