package solvers

import (
	"gonum.org/v1/gonum/mat"

	"github.com/riccati-bench/riccati/internal/kernel"
)

// trailing returns the square h without its first skip rows and columns.
func trailing(h kernel.Matrix, skip int) kernel.Matrix {
	return h.Slice(skip, skip, h.Rows-skip, h.Cols-skip)
}

func leading(h kernel.Matrix, size int) kernel.Matrix { return h.Slice(0, 0, size, size) }

func addDiagonal(h kernel.Matrix, values []float64) {
	for i, v := range values {
		h.Data[i*h.Stride+i] += v
	}
}

func scaleDiagonal(h kernel.Matrix, factor float64) {
	for i := range h.Rows {
		h.Data[i*h.Stride+i] *= factor
	}
}

func setScaled(dst []float64, factor float64, src []float64) {
	clear(dst)
	kernel.Axpy(factor, src, dst)
}

func assignVector(dst []float64, src *mat.VecDense) {
	for i := range dst {
		dst[i] = src.AtVec(i)
	}
}
