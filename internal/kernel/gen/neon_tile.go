package main

import "fmt"

// A tile of 4×12 sums takes 24 registers, a row of B six, and entries of A the last two.
const (
	neonTileVectors = 6
	neonTileB       = neonRows * neonTileVectors
	neonTileA       = neonTileB + neonTileVectors
)

// tile writes one loop for each number of rows and columns.
//
//	R1-R4 rows of a, R7 its step;  R8 b, R9 its stride;  R6 depth
func (n neon) tile() {
	n.enter("tile", "t")
	n.op("MOVD", neonField("tile_a"), "R1")
	n.loadStride("tile_aStride", "R7")
	n.op("MOVD", neonField("tile_rows"), "R10")
	n.op("MOVD", neonField("tile_cols"), "R5")
	n.op("MOVD", neonField("tile_depth"), "R6")
	n.op("MOVD", neonField("tile_b"), "R8")
	n.loadStride("tile_bStride", "R9")
	n.branch("rows", "R10", neonRows, func(rows int) {
		n.spreadRows(rows, "R7")
		n.loadStride("tile_aStep", "R7")
		n.branch(fmt.Sprintf("tile_%dx", rows), "R5", 2*neonTileVectors, func(cols int) {
			neonTile{n, rows, cols}.write()
		})
	})
}

type neonTile struct {
	neon
	rows, cols int
}

func (t neonTile) sum(i, j int) int     { return i*neonTileVectors + j }
func (t neonTile) name(s string) string { return fmt.Sprintf("%s_%dx%d", s, t.rows, t.cols) }

func (t neonTile) eachSum(do func(sum int)) {
	for i := range t.rows {
		for j := range vectorsFor(t.cols) {
			do(t.sum(i, j))
		}
	}
}

func (t neonTile) write() {
	t.eachSum(t.zero)
	t.op("CMP", "$0", "R6")
	t.op("BLE", t.name("scale"))
	t.label(t.name("term"))
	t.term()
	t.op("SUBS", "$1", "R6")
	t.op("BNE", t.name("term"))

	t.label(t.name("scale"))
	t.broadcast(neonField("tile_alpha"), neonTileA)
	t.eachSum(func(sum int) { t.multiply(sum, neonTileA, sum) })
	t.addMatrix("c")
	t.addMatrix("e")

	t.op("MOVBU", neonField("tile_diagonal"), "R6")
	t.op("CBZ", "R6", t.name("store"))
	for i := range t.rows {
		for j := range min(i, t.cols) {
			t.op("VMOV", "ZR", fmt.Sprintf("V%d.D[%d]", t.sum(i, j/2), j%2))
		}
	}
	t.label(t.name("store"))
	t.op("MOVD", neonField("tile_d"), "R1")
	t.walk("d", func(i int) { t.store(rowPointer(i), t.cols, t.sum(i, 0)) })
	t.op("RET")
}

// term adds a column of A times a row of B.
func (t neonTile) term() {
	t.load("R8", t.cols, neonTileB)
	t.op("ADD", "R9", "R8")
	for i := range t.rows {
		a := neonTileA + i%2
		t.op("VLD1R.P", "("+rowPointer(i)+")(R7)", "["+pair(a)+"]")
		for j := range vectorsFor(t.cols) {
			t.multiplyAdd(neonTileB+j, a, t.sum(i, j))
		}
	}
}

func (t neonTile) addMatrix(matrix string) {
	t.op("MOVD", neonField("tile_"+matrix), "R1")
	t.op("CBZ", "R1", t.name("no_"+matrix))
	t.walk(matrix, func(i int) {
		t.load(rowPointer(i), t.cols, neonTileB)
		for j := range vectorsFor(t.cols) {
			t.add(t.sum(i, j), neonTileB+j, t.sum(i, j))
		}
	})
	t.label(t.name("no_" + matrix))
}

// walk visits the rows of the matrix at R1.
func (t neonTile) walk(matrix string, do func(i int)) {
	t.loadStride("tile_"+matrix+"Stride", "R7")
	t.spreadRows(t.rows, "R7")
	for i := range t.rows {
		do(i)
	}
}
