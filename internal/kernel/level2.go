package kernel

// Gemv adds alpha op(A) x to y.
func (b *BLAS) Gemv(op Op, alpha float64, A Matrix, x, y []float64) {
	if op == Trans {
		A.mustBe(len(x), len(y))
	} else {
		A.mustBe(len(y), len(x))
	}
	if len(x) == 0 || len(y) == 0 {
		return
	}
	b.Flops += volume(2, len(x), len(y))
	v := matvec{A.Rows, A.Cols, A.Stride, alpha, &A.Data[0], &x[0], &y[0]}
	if op == Trans {
		v.axpys()
	} else {
		v.dots()
	}
}

// Axpy adds alpha x to y.
func Axpy(alpha float64, x, y []float64) {
	if len(x) == 0 {
		return
	}
	one := 1.0
	v := matvec{1, len(x), 0, alpha, &x[0], &one, &y[:len(x)][0]}
	v.axpys()
}

// bandRows of a triangular matrix are taken as one rectangle, which stays in the
// level 1 cache between its two uses.
const bandRows = 24

// GramMv adds U'U x to y, where U is upper triangular: two trmv in one pass over U.
func (b *BLAS) GramMv(U Matrix, x, y []float64) {
	n := len(x)
	U.mustBe(len(y), n)
	b.Flops += volume(2, n, n)
	for i := 0; i < n; i += bandRows {
		var ux [bandRows]float64
		v := matvec{min(bandRows, n-i), n - i, U.Stride, 1, U.address(i, i), &x[i], &ux[0]}
		v.dots()
		v.x, v.y = &ux[0], &y[i]
		v.axpys()
	}
}

// SumMv adds (U + U')x to y, where U is upper triangular: two trmv in one pass over U.
func (b *BLAS) SumMv(U Matrix, x, y []float64) {
	n := len(x)
	U.mustBe(len(y), n)
	b.Flops += volume(2, n, n)
	for i := 0; i < n; i += bandRows {
		v := matvec{min(bandRows, n-i), n - i, U.Stride, 1, U.address(i, i), &x[i], &y[i]}
		v.dots()
		v.axpys()
	}
}

// Symv adds A x to y, reading only the upper triangle of the symmetric A.
func (b *BLAS) Symv(A Matrix, x, y []float64) {
	const band = 8
	n := len(x)
	A.mustBe(len(y), n)
	b.Flops += volume(2, n, n)
	for top := 0; top < n; top += band {
		end := min(top+band, n)
		if end < n {
			v := matvec{band, n - end, A.Stride, 1, A.address(top, end), &x[end], &y[top]}
			v.dots()
			v.x, v.y = &x[top], &y[end]
			v.axpys()
		}
		for i := top; i < end; i++ {
			row := A.Data[i*A.Stride+i:][:end-i]
			xs, ys := x[i:][:len(row)], y[i:][:len(row)]
			sum := row[0] * xs[0]
			for j := 1; j < len(row); j++ {
				sum += row[j] * xs[j]
				ys[j] += row[j] * xs[0]
			}
			ys[0] += sum
		}
	}
}

// Trsv overwrites x with op(U)⁻¹x, where U is the upper triangle of the first
// len(x) rows and columns of A.
func (b *BLAS) Trsv(op Op, A Matrix, x []float64) {
	n := len(x)
	b.Flops += volume(1, n, n)
	// The reciprocals do not wait for x, so the divisions overlap.
	if op == Trans {
		for i := range x {
			row := A.Data[i*A.Stride:][:n]
			xi := x[i] * (1 / row[i])
			x[i] = xi
			for j := i + 1; j < n; j++ {
				x[j] -= row[j] * xi
			}
		}
		return
	}
	for i := n - 1; i >= 0; i-- {
		row := A.Data[i*A.Stride:][:n]
		sum := x[i]
		for j := n - 1; j > i; j-- {
			sum -= row[j] * x[j]
		}
		x[i] = sum * (1 / row[i])
	}
}
