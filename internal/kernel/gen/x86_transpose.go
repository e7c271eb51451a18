package main

import "fmt"

// transpose writes the transposition of a band of four rows, in 4×4 blocks. It
// is bound by memory, so the AVX-512 path uses the AVX2 one.
//
//	SI source, R8-R9 its row strides;  DX destination, R10 its stride;  CX blocks
func (x x86) transpose() {
	x.function("transpose"+x.suffix, 0, 8)
	x.op("MOVQ", "b+0(FP)", "DI")
	x.op("MOVQ", field("band_from"), "SI")
	x.loadRowStrides("band_fromStride")
	x.op("MOVQ", field("band_to"), "DX")
	x.loadStride("band_toStride", "R10")
	x.op("MOVQ", field("band_blocks"), "CX")
	x.repeat("block", "CX", func() {
		for _, offset := range []int{0, 16} {
			// Two columns of rows i and i + 2 go into vector i.
			for i := range 2 {
				x.op("VMOVUPD", fmt.Sprint(offset, row("SI", i)), scalar(i))
				x.op("VINSERTF128", "$1", fmt.Sprint(offset, row("SI", i+2)), x.vector(i), x.vector(i))
			}
			for _, unpack := range []string{"VUNPCKLPD", "VUNPCKHPD"} {
				x.op(unpack, x.vector(1), x.vector(0), x.vector(2))
				x.op("VMOVUPD", x.vector(2), "(DX)")
				x.op("ADDQ", "R10", "DX")
			}
		}
		x.op("ADDQ", "$32", "SI")
	})
	x.leave()
}
