package kernel

// Transpose sets D = A', which must not overlap D.
func Transpose(D, A Matrix) {
	A.mustBe(A.Rows, A.Cols)
	D.mustBe(A.Cols, A.Rows)
	for i := 0; i < A.Rows && A.Cols > 0; i += 4 {
		transposeRows(&D, &A, i, min(i+4, A.Rows), 0, A.Cols)
	}
}

// transposeRows sets d(j, i) = a(i, j) for at most four rows i, and the given columns j.
func transposeRows(d, a *Matrix, top, bottom, left, right int) {
	if blocks := (right - left) / 4; blocks > 0 && bottom-top == 4 {
		b := band{blocks, a.address(top, left), d.address(left, top), a.Stride, d.Stride}
		b.transpose()
		left += 4 * blocks
	}
	for j := left; j < right; j++ {
		for i := top; i < bottom; i++ {
			*d.address(j, i) = *a.address(i, j)
		}
	}
}

// Mirror copies the upper triangle of the square A onto the lower one.
func Mirror(A Matrix) { mirror(&A, upper) }

func mirror(a *Matrix, source shape) {
	n := a.Rows
	a.mustBe(n, n)
	for top := 0; top < n; top += 4 {
		bottom := min(top+4, n)
		across, down := 1, a.Stride
		if source == upper {
			transposeRows(a, a, top, bottom, bottom, n)
		} else {
			transposeRows(a, a, top, bottom, 0, top)
			across, down = down, across
		}
		for i := top; i < bottom; i++ {
			for j := i + 1; j < bottom; j++ {
				*a.address(0, j*down+i*across) = *a.address(0, i*down+j*across)
			}
		}
	}
}
