package timing

import "time"

// ShortestSample is the least time that a sample lasts. Shorter calls are
// batched, so that neither the clock's cost nor its resolution shows.
const ShortestSample = time.Millisecond

// Batch returns how many calls of the given length make one sample.
func Batch(call time.Duration) int {
	const fastestCall = 100 * time.Nanosecond // a coarse clock may read zero
	call = max(call, fastestCall)
	return int((ShortestSample + call - 1) / call)
}

// Affordable returns how many of the wanted samples fit in the budget, where
// zero is no limit. It never goes below what a confidence interval needs.
func Affordable(wanted int, budget, sample time.Duration) int {
	if budget == 0 || sample <= 0 {
		return wanted
	}
	return int(min(int64(wanted), max(int64(budget/sample), fewestForInterval)))
}
