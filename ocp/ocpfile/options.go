package ocpfile

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/riccati-bench/riccati/internal/textfile"
)

// keys are the parts of a problem, by their names in a file.
var keys = []string{
	"A", "B", "N", "x0", "Q", "R", "S", "q", "r", "b", "QN", "qN",
	"xref", "uref", "C", "D", "d", "umin", "umax", "xmin", "xmax",
}

// Options supply what a file leaves out, and settle what it leaves open. The
// zero value reads a complete problem. A value given here replaces the file's.
// Messages name each option by its flag in the riccati command.
type Options struct {
	// Horizon is N (--horizon).
	Horizon int `toml:"horizon,omitempty" json:"horizon,omitempty"`

	// Each vector holds all its entries, or one number for all (--x0, --xref and so on).
	X0   []float64 `toml:"x0,omitempty" json:"x0,omitempty"`
	XRef []float64 `toml:"xref,omitempty" json:"xref,omitempty"`
	URef []float64 `toml:"uref,omitempty" json:"uref,omitempty"`
	UMin []float64 `toml:"umin,omitempty" json:"umin,omitempty"`
	UMax []float64 `toml:"umax,omitempty" json:"umax,omitempty"`
	XMin []float64 `toml:"xmin,omitempty" json:"xmin,omitempty"`
	XMax []float64 `toml:"xmax,omitempty" json:"xmax,omitempty"`

	// Each weight holds its diagonal, or one number for all of it (--Q, --R, --QN).
	Q  []float64 `toml:"Q,omitempty" json:"Q,omitempty"`
	R  []float64 `toml:"R,omitempty" json:"R,omitempty"`
	QN []float64 `toml:"QN,omitempty" json:"QN,omitempty"`

	// Variables maps a key of the problem, such as "A", to the variable that
	// holds it, such as "Ad" or "sys.A" (--var).
	Variables map[string]string `toml:"var,omitempty" json:"var,omitempty"`
	// Ignore names variables to treat as absent (--ignore).
	Ignore []string `toml:"ignore,omitempty" json:"ignore,omitempty"`
	// StageAxis is "first" or "last": the axis along which stages run in an array
	// whose shape allows both (--stage-axis).
	StageAxis string `toml:"stage_axis,omitempty" json:"stage_axis,omitempty"`

	// SampleTime, if positive, says that the plant is dx/dt = A x + B u + b, to be
	// discretised with a zero-order hold (--sample-time).
	SampleTime float64 `toml:"sample_time,omitempty" json:"sample_time,omitempty"`
	// Discrete says that the plant is in discrete time already (--discrete).
	Discrete bool `toml:"discrete,omitempty" json:"discrete,omitempty"`
}

const (
	stagesFirst = "first"
	stagesLast  = "last"
)

func (o Options) validate() error {
	switch {
	case o.Horizon < 0 || o.Horizon > maxHorizon:
		return fmt.Errorf("--horizon is %d, want 1 to %d", o.Horizon, maxHorizon)
	case !(o.SampleTime >= 0) || math.IsInf(o.SampleTime, 1):
		return fmt.Errorf("--sample-time is %g, want a positive, finite time", o.SampleTime)
	case o.SampleTime > 0 && o.Discrete:
		return errors.New("--sample-time is for a continuous plant and --discrete for a discrete one; give only one")
	case o.StageAxis != "" && o.StageAxis != stagesFirst && o.StageAxis != stagesLast:
		return fmt.Errorf("--stage-axis is %q, want %s or %s", o.StageAxis, stagesFirst, stagesLast)
	}
	values := o.values()
	for _, key := range slices.Sorted(maps.Keys(o.Variables)) {
		if !slices.Contains(keys, key) {
			return fmt.Errorf("--var names %q, which is no part of a problem; the nearest is %s", key, textfile.Nearest(key, keys))
		}
		if values[key] != nil {
			return fmt.Errorf("both --var %s=%s and %s give %s; give only one", key, o.Variables[key], flagFor(key), key)
		}
	}
	return nil
}

// values returns the parts of the problem that the options give, by key.
func (o Options) values() map[string][]float64 {
	values := map[string][]float64{
		"x0": o.X0, "xref": o.XRef, "uref": o.URef, "Q": o.Q, "R": o.R, "QN": o.QN,
		"umin": o.UMin, "umax": o.UMax, "xmin": o.XMin, "xmax": o.XMax,
	}
	if o.Horizon > 0 {
		values["N"] = []float64{float64(o.Horizon)}
	}
	maps.DeleteFunc(values, func(_ string, v []float64) bool { return len(v) == 0 })
	return values
}

func flagFor(key string) string {
	if key == "N" {
		return "--horizon"
	}
	return "--" + key
}
