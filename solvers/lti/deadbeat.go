package lti

import (
	"gonum.org/v1/gonum/mat"

	"github.com/riccati-bench/riccati/internal/kernel"
)

// DeadbeatGain returns an F for which A_co + B_co F is nilpotent, with Jordan
// blocks of the sizes Indices: every state reaches zero as early as it can. It
// uses orthogonal transformations of the staircase form alone, in the manner of
// Van Dooren. F is nil if no state is controllable. It can fail with ErrBreakdown.
func (k *Kalman) DeadbeatGain() (*mat.Dense, error) {
	if k.Order == 0 {
		return nil, nil
	}
	loop, err := k.closeLoop()
	if err != nil {
		return nil, err
	}
	return export(loop.gain), nil
}

// closedLoop is the deadbeat loop in an orthogonal basis U whose first l levels
// span the states that reach zero in l steps.
type closedLoop struct {
	gain      kernel.Matrix // F, for the given inputs and the staircase's states
	basis     kernel.Matrix // U
	nilpotent kernel.Matrix // U'(A_co + B_co F)U, strictly block upper triangular
	b         kernel.Matrix // U'B_co, for the balanced inputs
	// reach[l] has the row space of b from level l on.
	reach []kernel.Matrix
}

// closeLoop splits off one level at a time. The states that A maps into the
// range of B can be sent to zero in one step. What is left without them is
// again a staircase, one level shorter.
func (k *Kalman) closeLoop() (*closedLoop, error) {
	a, b := k.controllable()
	a, n, ls := a.Clone(), k.Order, k.levels
	loop := &closedLoop{basis: kernel.Identity(n), nilpotent: a, b: b}
	gain := kernel.NewMatrix(b.Cols, n)
	turns := make([]kernel.Matrix, len(ls))
	for l, level := range ls {
		for j := len(ls) - 1; j > l; j-- {
			first, width := ls[j-1].first, ls[j-1].size+ls[j].size
			var err error
			if turns[j], err = turnRight(a.Slice(ls[j].first, first, ls[j].size, width)); err != nil {
				return nil, err
			}
			for _, x := range [...]kernel.Matrix{a.ColRange(first, first+width), loop.basis.ColRange(first, first+width)} {
				kernel.Copy(x, kernel.Mul(x, turns[j]))
			}
		}

		reach := b.RowRange(level.first, level.first+level.size).Clone()
		inverse, _, err := completedInverse(reach)
		if err != nil {
			return nil, err
		}
		loop.reach = append(loop.reach, reach)
		gemm(kernel.NoTrans, -1, inverse.ColRange(0, level.size), ls.block(a, l, l), kernel.None, gain.ColRange(level.first, level.first+level.size))

		for j := len(ls) - 1; j > l; j-- {
			first, width, back := ls[j-1].first, turns[j].Rows, turns[j].T()
			for _, x := range [...]kernel.Matrix{a.RowRange(first, first+width), b.RowRange(first, first+width)} {
				kernel.Copy(x, kernel.Mul(back, x))
			}
		}
	}
	gemm(kernel.NoTrans, 1, b, gain, a, a)
	for _, level := range ls {
		a.Slice(level.first, level.first, n-level.first, level.size).Zero()
	}
	loop.gain = scaleRows(kernel.Mul(gain, loop.basis.T()), k.inputScale)
	if !finite(loop.gain, a) {
		return nil, errRange
	}
	return loop, nil
}

// turnRight returns an orthogonal Z for which rows Z = [0 R], with R square.
func turnRight(rows kernel.Matrix) (kernel.Matrix, error) {
	q, err := compressTo(rows, rows.Rows)
	if err != nil {
		return kernel.None, err
	}
	reversed := make([]int, rows.Cols)
	for i := range reversed {
		reversed[i] = rows.Cols - 1 - i
	}
	return kernel.SelectRows(q.basis(), reversed).T(), nil
}
