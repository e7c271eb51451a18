// Package lti holds the paper's changes of coordinates for a time-invariant
// plant x⁺ = A x + B u.
//
// Decompose finds the Kalman decomposition (5) of any pair. The methods of its
// result work on the controllable part (A_co, B_co): CanonicalForm gives (6),
// and Brunovsky gives T, F and G of (8) by one of several routes. DeadbeatGain,
// JordanBasis and InputTransformation are the three steps of the paper's
// section III.
//
// Only the Kalman decomposition is well conditioned. The others grow
// exponentially worse with the length of the chains, and an answer computed
// through them has to be checked; Brunovsky.Condition says what to expect. A
// transformation that floating point cannot hold at all is an ErrBreakdown.
//
// Nothing here starts a goroutine or changes its arguments.
package lti
