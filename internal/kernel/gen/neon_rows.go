package main

import "fmt"

// Registers of the kernels that run along rows. Each name is the first of a
// pair, and the first two have a pair for each row.
const (
	neonEntries = 0
	neonPerRow  = 8
	neonOperand = 16
	neonTotal   = 18
	neonAlpha   = 20
)

// matvec writes the frame of both kernels: four rows at a time, and then one.
//
//	R8 the first of those rows, R7 the stride, R9 rows left;
//	R10 the vector with an entry a row;  R11 moves along the other vector
func (n neon) matvec(name, perRow, perColumn string, before func(rows int), step func(rows, entries int), after func(rows int)) {
	n.enter(name, "v")
	n.op("MOVD", neonField("matvec_a"), "R8")
	n.loadStride("matvec_stride", "R7")
	n.op("MOVD", neonField("matvec_rows"), "R9")
	n.op("MOVD", neonField("matvec_cols"), "R5")
	n.op("MOVD", neonField("matvec_"+perRow), "R10")
	n.broadcast(neonField("matvec_alpha"), neonAlpha)
	for _, rows := range []int{neonRows, 1} {
		loop := fmt.Sprint("rows", rows)
		n.label(loop)
		n.op("CMP", immediate(rows), "R9")
		n.op("BLT", loop+"_done")
		n.op("MOVD", "R8", "R1")
		n.spreadRows(rows, "R7")
		n.op("ADD", "R7", rowPointer(rows-1), "R8")
		n.op("MOVD", neonField("matvec_"+perColumn), "R11")
		before(rows)
		n.along(loop, append(rowPointers(rows), "R11"), func(entries int) {
			n.load("R11", entries, neonOperand)
			n.loadRows(rows, entries)
			step(rows, entries)
		})
		after(rows)
		n.op("ADD", immediate(8*rows), "R10")
		n.op("SUB", immediate(rows), "R9")
		n.op("B", loop)
		n.label(loop + "_done")
	}
	n.op("RET")
}

func (n neon) loadRows(rows, entries int) {
	for i := range rows {
		n.load(rowPointer(i), entries, neonEntries+2*i)
	}
}

func (n neon) dots() {
	sum := func(i int) int { return neonPerRow + 2*i }
	before := func(rows int) {
		for v := sum(0); v < sum(rows); v++ {
			n.zero(v)
		}
	}
	step := func(rows, entries int) {
		for i := range rows {
			for j := range vectorsFor(entries) {
				n.multiplyAdd(neonEntries+2*i+j, neonOperand+j, sum(i)+j)
			}
		}
	}
	after := func(rows int) {
		for i := range rows {
			n.add(sum(i), sum(i)+1, sum(i))
		}
		n.load("R10", rows, neonOperand)
		for j := range vectorsFor(rows) {
			n.addLanes(sum(2*j), sum(min(2*j+1, rows-1)), neonTotal+j)
			n.multiplyAdd(neonTotal+j, neonAlpha, neonOperand+j)
		}
		n.store("R10", rows, neonOperand)
	}
	n.matvec("dots", "y", "x", before, step, after)
}

func (n neon) axpys() {
	before := func(rows int) {
		for i := range rows {
			n.broadcast(fmt.Sprintf("%d(R10)", 8*i), neonPerRow+i)
		}
	}
	// y joins last, so that one group of rows does not wait for the one before.
	step := func(rows, entries int) {
		for j := range vectorsFor(entries) {
			n.multiply(neonEntries+j, neonPerRow, neonTotal+j)
			for i := 1; i < rows; i++ {
				n.multiplyAdd(neonEntries+2*i+j, neonPerRow+i, neonTotal+j)
			}
			n.multiplyAdd(neonTotal+j, neonAlpha, neonOperand+j)
		}
		n.store("R11", entries, neonOperand)
	}
	n.matvec("axpys", "x", "y", before, step, func(int) {})
}

// solve finishes a panel whose leading square holds its Cholesky factor U: it
// applies U⁻ᵀ to the other columns.
func (n neon) solve() {
	const one = neonPerRow
	// u holds an entry of U in both lanes, or on the diagonal its reciprocal.
	u := func(i, j int) int { return 16 + neonRows*i + j }
	n.enter("solve", "p")
	n.op("MOVD", neonField("panel_a"), "R1")
	n.loadStride("panel_stride", "R7")
	n.op("MOVD", neonField("panel_rows"), "R10")
	n.op("MOVD", neonField("panel_cols"), "R5")
	n.op("SUB", "R10", "R5")
	n.op("FMOVD", "$1.0", lowLane(one))
	n.branch("rows", "R10", neonRows, func(rows int) {
		n.spreadRows(rows, "R7")
		for i := range rows {
			n.op("FMOVD", fmt.Sprintf("%d(%s)", 8*i, rowPointer(i)), lowLane(u(i, i)))
			n.op("FDIVD", lowLane(u(i, i)), lowLane(one), lowLane(u(i, i)))
			n.op("VDUP", fmt.Sprintf("V%d.D[0]", u(i, i)), pair(u(i, i)))
			for j := i + 1; j < rows; j++ {
				n.broadcast(fmt.Sprintf("%d(%s)", 8*j, rowPointer(i)), u(i, j))
			}
			n.op("ADD", immediate(8*rows), rowPointer(i))
		}
		n.along(fmt.Sprint("solve", rows), rowPointers(rows), func(entries int) {
			n.loadRows(rows, entries)
			for i := range rows {
				for j := range vectorsFor(entries) {
					solved := neonEntries + 2*i + j
					n.multiply(solved, u(i, i), solved)
					for r := i + 1; r < rows; r++ {
						n.op("VFMLS", pair(solved), pair(u(i, r)), pair(neonEntries+2*r+j))
					}
				}
				n.store(rowPointer(i), entries, neonEntries+2*i)
			}
		})
		n.op("RET")
	})
}
