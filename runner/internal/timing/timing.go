// Package timing holds the statistics of timed samples.
package timing

import (
	"math"
	"slices"

	"github.com/montanaflynn/stats"
	"golang.org/x/perf/benchmath"
)

const (
	confidence = 0.95
	// fewestForInterval is the fewest samples that bound a median at 95%.
	fewestForInterval = 6
	// noisySpread is the interquartile range, over the median, of a noisy cell.
	noisySpread = 0.2
)

// Estimate is a statistic with its 95% confidence interval. What the samples are
// too few for is NaN.
type Estimate struct {
	Value, Low, High float64
}

// Median returns the median, with benchstat's interval from order statistics.
func Median(samples []float64) Estimate { return summarise(benchmath.AssumeNothing, samples) }

// Mean returns the mean, with Student's interval.
func Mean(samples []float64) Estimate { return summarise(benchmath.AssumeNormal, samples) }

func summarise(assumption benchmath.Assumption, samples []float64) Estimate {
	if len(samples) == 0 {
		return Estimate{math.NaN(), math.NaN(), math.NaN()}
	}
	s := assumption.Summary(newSample(samples), confidence)
	if len(samples) == 1 || math.IsInf(s.Lo, 0) || math.IsInf(s.Hi, 0) {
		return Estimate{s.Center, math.NaN(), math.NaN()}
	}
	return Estimate{s.Center, s.Lo, s.Hi}
}

// newSample copies, because benchmath sorts in place.
func newSample(samples []float64) *benchmath.Sample {
	return benchmath.NewSample(slices.Clone(samples), &benchmath.DefaultThresholds)
}

// Noisy reports whether the middle half of the samples spreads over more than a
// fifth of their median. A few outliers do not move the median, and do not count.
func Noisy(samples []float64) bool {
	q, err := stats.Quartile(samples)
	return err == nil && q.Q3-q.Q1 > noisySpread*q.Q2
}

// Differ is benchstat's Mann-Whitney U test, at its level of 0.05.
func Differ(a, b []float64) (p float64, significant bool) {
	c := benchmath.AssumeNothing.Compare(newSample(a), newSample(b))
	return c.P, c.P <= benchmath.DefaultThresholds.CompareAlpha
}
