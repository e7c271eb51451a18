package solvers

import "github.com/riccati-bench/riccati/internal/kernel"

// shift is the Brunovsky pair (8), with the states ordered by level: first the
// end of each chain that its input drives, then the state before each of those,
// and so on. Then z⁺ is a few runs of [v z], and Theorem 1 is a few block copies.
type shift struct {
	nu, order int
	runs      []run
	scratch   kernel.Matrix
}

// run says that z⁺[to:to+length] = vz[from:from+length].
type run struct{ to, from, length int }

// levelOrder takes controllability indices in falling order. It returns the
// place in (8) of each state in level order, and the sizes of the levels.
func levelOrder(indices []int) (places, sizes []int) {
	for level := 0; len(indices) > 0 && level < indices[0]; level++ {
		chainEnd, before := 0, len(places)
		for _, length := range indices {
			if chainEnd += length; level < length {
				places = append(places, chainEnd-1-level)
			}
		}
		sizes = append(sizes, len(places)-before)
	}
	return places, sizes
}

// newShift returns (A_b, B_b), or (A_b, 0) if driven is false.
func newShift(nu int, sizes []int, driven bool) *shift {
	s := &shift{nu: nu}
	from := 0
	for level, size := range sizes {
		last := len(s.runs) - 1
		if last >= 0 && s.runs[last].from+s.runs[last].length == from {
			s.runs[last].length += size
		} else if driven || level > 0 {
			s.runs = append(s.runs, run{s.order, from, size})
		}
		from = nu + s.order
		s.order += size
	}
	if !s.inPlace() {
		s.scratch = kernel.NewMatrix(s.order, s.order)
	}
	return s
}

// inPlace reports whether z⁺ is simply the start of [v z], as it is when B has
// full rank and the chains differ in length by at most one.
func (s *shift) inPlace() bool { return len(s.runs) == 1 && s.runs[0] == run{0, 0, s.order} }

// PullBack is Theorem 1. In place, P already lies where its copy would go.
func (s *shift) PullBack(_ *kernel.BLAS, h kernel.Matrix) {
	if s.inPlace() {
		h.ColRange(s.order, h.Cols).Zero()
		return
	}
	kernel.CopyUpper(s.scratch, leading(h, s.order))
	kernel.CopyUpper(h, kernel.None)
	for i, rows := range s.runs {
		kernel.CopyUpper(h.Slice(rows.from, rows.from, rows.length, rows.length), s.scratch.Slice(rows.to, rows.to, rows.length, rows.length))
		for _, cols := range s.runs[i+1:] {
			kernel.Copy(h.Slice(rows.from, cols.from, rows.length, cols.length), s.scratch.Slice(rows.to, cols.to, rows.length, cols.length))
		}
	}
}

func (s *shift) AddAdjoint(_ *kernel.BLAS, p, vz []float64) {
	for _, r := range s.runs {
		kernel.Axpy(1, p[r.to:r.to+r.length], vz[r.from:])
	}
}

func (s *shift) Step(_ *kernel.BLAS, vz, next []float64) {
	for _, r := range s.runs {
		copy(next[r.to:r.to+r.length], vz[r.from:])
	}
}

// denseInput is the pair (A_b, T B) of section IV-C. Only A_b is a shift, which
// costs a further 2n²m + 2nm² flops a stage.
type denseInput struct {
	*shift
	b, bp kernel.Matrix // B and B'P
}

func (d *denseInput) PullBack(blas *kernel.BLAS, h kernel.Matrix) {
	P := leading(h, d.order)
	kernel.Mirror(P)
	blas.Gemm(kernel.Trans, 1, d.b, P, kernel.None, d.bp)
	d.shift.PullBack(blas, h)
	blas.Gemm(kernel.NoTrans, 1, d.bp, d.b, kernel.None, leading(h, d.nu))
	for _, r := range d.runs {
		kernel.Copy(h.Slice(0, r.from, d.nu, r.length), d.bp.ColRange(r.to, r.to+r.length))
	}
}

func (d *denseInput) AddAdjoint(blas *kernel.BLAS, p, vz []float64) {
	d.shift.AddAdjoint(blas, p, vz)
	blas.Gemv(kernel.Trans, 1, d.b, p, vz[:d.nu])
}

func (d *denseInput) Step(blas *kernel.BLAS, vz, next []float64) {
	clear(next)
	d.shift.Step(blas, vz, next)
	blas.Gemv(kernel.NoTrans, 1, d.b, vz[:d.nu], next)
}
