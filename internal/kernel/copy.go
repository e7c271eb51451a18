package kernel

// Copy sets D = C, which may be None.
func Copy(D, C Matrix) { sum(&D, &C, &None, full) }

// CopyUpper is Copy for the upper triangle.
func CopyUpper(D, C Matrix) { sum(&D, &C, &None, upper) }

// Add sets D = C + E.
func Add(D, C, E Matrix) { sum(&D, &C, &E, full) }

// AddUpper is Add for the upper triangle.
func AddUpper(D, C, E Matrix) { sum(&D, &C, &E, upper) }

// sum runs tiles of no depth.
func sum(d, c, e *Matrix, s shape) {
	d.mustBe(d.Rows, d.Cols)
	if c.Data != nil {
		c.mustBe(d.Rows, d.Cols)
	}
	if e.Data != nil {
		e.mustBe(d.Rows, d.Cols)
	}
	lanes := active.lanes
	var t tile
	t.cStride, t.eStride, t.dStride = c.Stride, e.Stride, d.Stride
	for i := 0; i < d.Rows; i += lanes {
		t.rows = min(lanes, d.Rows-i)
		first, last := s.nonzeroColumns(i, t.rows, 0, d.Cols)
		for j := first; j < last; j += t.cols {
			t.cols = min(tileVectors*lanes, last-j)
			if c.Data != nil {
				t.c = c.address(i, j)
			}
			if e.Data != nil {
				t.e = e.address(i, j)
			}
			t.d, t.diagonal = d.address(i, j), s == upper && i == j
			t.run()
		}
	}
}

// Transpose sets D = A', which must not overlap D.
func Transpose(D, A Matrix) {
	A.mustBe(A.Rows, A.Cols)
	D.mustBe(A.Cols, A.Rows)
	if A.Cols == 0 {
		return
	}
	i := 0
	for ; i+4 <= A.Rows; i += 4 {
		r0, r1, r2, r3 := A.Row(i), A.Row(i+1), A.Row(i+2), A.Row(i+3)
		r1, r2, r3 = r1[:len(r0)], r2[:len(r0)], r3[:len(r0)]
		for j := range r0 {
			d := entries(D.address(j, i), 0, 4)
			d[0], d[1], d[2], d[3] = r0[j], r1[j], r2[j], r3[j]
		}
	}
	for ; i < A.Rows; i++ {
		for j, v := range A.Row(i) {
			*D.address(j, i) = v
		}
	}
}

// Mirror copies the upper triangle of the square A onto the lower one.
func Mirror(A Matrix) { mirror(A, upper) }

func mirror(a Matrix, source shape) {
	const band = 8
	n := a.Rows
	a.mustBe(n, n)
	for top := 0; top < n; top += band {
		end := min(top+band, n)
		right, below := a.Slice(top, end, end-top, n-end), a.Slice(end, top, n-end, end-top)
		across, down := 1, a.Stride
		if source == upper {
			Transpose(below, right)
		} else {
			Transpose(a.Slice(0, top, top, end-top), a.Slice(top, 0, end-top, top))
			across, down = down, across
		}
		for i := top; i < end; i++ {
			for j := i + 1; j < end; j++ {
				*a.address(0, j*down+i*across) = *a.address(0, i*down+j*across)
			}
		}
	}
}
