package kernel

import "golang.org/x/sys/cpu"

var (
	avx512 = &path{"avx512", 8}
	avx2   = &path{"avx2", 4}
)

// availablePaths lists what this CPU runs, the fastest first.
func availablePaths() []*path {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return []*path{portable}
	case cpu.X86.HasAVX512F:
		return []*path{avx512, avx2, portable}
	}
	return []*path{avx2, portable}
}

func (t *tile) run() {
	switch active {
	case avx512:
		tileAVX512(t)
	case avx2:
		tileAVX2(t)
	default:
		tilePortable(t)
	}
}

func (p *panel) run() (pivots int) {
	switch active {
	case avx512:
		return panelAVX512(p)
	case avx2:
		return panelAVX2(p)
	}
	return panelPortable(p)
}

func (v *matvec) dots() {
	switch active {
	case avx512:
		dotsAVX512(v)
	case avx2:
		dotsAVX2(v)
	default:
		dotsPortable(v)
	}
}

func (v *matvec) axpys() {
	switch active {
	case avx512:
		axpysAVX512(v)
	case avx2:
		axpysAVX2(v)
	default:
		axpysPortable(v)
	}
}

func (b *band) transpose() {
	if active == portable {
		transposePortable(b)
	} else {
		transposeAVX2(b)
	}
}

//go:noescape
func transposeAVX2(b *band)

//go:noescape
func tileAVX512(t *tile)

//go:noescape
func tileAVX2(t *tile)

//go:noescape
func panelAVX512(p *panel) int

//go:noescape
func panelAVX2(p *panel) int

//go:noescape
func dotsAVX512(v *matvec)

//go:noescape
func dotsAVX2(v *matvec)

//go:noescape
func axpysAVX512(v *matvec)

//go:noescape
func axpysAVX2(v *matvec)
