package main

import "fmt"

// neon writes the kernels for arm64. A vector has two lanes and there are no
// masks, so an odd last column moves as a scalar, which zeroes the other lane.
//
// R0 points to the argument, and R1-R4 move along up to four rows.
type neon struct{ *listing }

const neonRows = 4

func (n neon) write() {
	n.tile()
	n.solve()
	n.dots()
	n.axpys()
}

func neonField(name string) string { return name + "(R0)" }
func rowPointer(i int) string      { return fmt.Sprintf("R%d", 1+i) }
func pair(v int) string            { return fmt.Sprintf("V%d.D2", v) }
func lowLane(v int) string         { return fmt.Sprintf("F%d", v) }

// vectorsFor is the number of registers that hold so many entries.
func vectorsFor(entries int) int { return (entries + 1) / 2 }

func (n neon) enter(name, argument string) {
	n.function(name+"NEON", 0, 8)
	n.op("MOVD", argument+"+0(FP)", "R0")
}

// Go's assembler has no mnemonics for these three.
func (n neon) multiply(a, b, to int) { n.encode("fmul", 0x6e60dc00, a, b, to) }
func (n neon) add(a, b, to int)      { n.encode("fadd", 0x4e60d400, a, b, to) }
func (n neon) addLanes(a, b, to int) { n.encode("faddp", 0x6e60d400, a, b, to) }

func (n neon) encode(mnemonic string, opcode, a, b, to int) {
	n.op("WORD", fmt.Sprintf("$%#x // %s v%d.2d, v%d.2d, v%d.2d", opcode|b<<16|a<<5|to, mnemonic, to, a, b))
}

func (n neon) multiplyAdd(a, b, to int) { n.op("VFMLA", pair(a), pair(b), pair(to)) }

func (n neon) zero(v int) {
	bytes := fmt.Sprintf("V%d.B16", v)
	n.op("VEOR", bytes, bytes, bytes)
}

// broadcast fills both lanes of v from memory.
func (n neon) broadcast(address string, v int) {
	n.op("FMOVD", address, lowLane(v))
	n.op("VDUP", fmt.Sprintf("V%d.D[0]", v), pair(v))
}

// load reads entries at the pointer into the registers from first on.
func (n neon) load(pointer string, entries, first int) {
	eachMove("FLDPQ", pointer, entries, first, func(mnemonic, memory, registers string) { n.op(mnemonic, memory, registers) })
}

func (n neon) store(pointer string, entries, first int) {
	eachMove("FSTPQ", pointer, entries, first, func(mnemonic, memory, registers string) { n.op(mnemonic, registers, memory) })
}

// eachMove covers the entries with moves of four, two and one.
func eachMove(moveFour, pointer string, entries, first int, move func(mnemonic, memory, registers string)) {
	for j := 0; j < entries; {
		memory, v := fmt.Sprintf("%d(%s)", 8*j, pointer), first+j/2
		switch left := entries - j; {
		case left >= 4:
			move(moveFour, memory, fmt.Sprintf("(F%d, F%d)", v, v+1))
			j += 4
		case left >= 2:
			move("FMOVQ", memory, lowLane(v))
			j += 2
		default:
			move("FMOVD", memory, lowLane(v))
			j++
		}
	}
}

func (n neon) loadStride(name, register string) {
	n.op("MOVD", neonField(name), register)
	n.op("LSL", "$3", register)
}

// spreadRows points the row pointers at the rows that follow the one at R1.
func (n neon) spreadRows(rows int, stride string) {
	for i := 1; i < rows; i++ {
		n.op("ADD", stride, rowPointer(i-1), rowPointer(i))
	}
}

// branch runs body(k) where the register holds k, from 1 to most. Each body must return.
func (n neon) branch(name, register string, most int, body func(k int)) {
	for k := most; k > 1; k-- {
		n.op("CMP", immediate(k), register)
		n.op("BEQ", fmt.Sprint(name, k))
	}
	for k := 1; k <= most; k++ {
		n.label(fmt.Sprint(name, k))
		body(k)
	}
}

// along covers the count of columns in R5 with steps of four, and then of two
// and one. After each step the pointers move on.
func (n neon) along(name string, pointers []string, step func(entries int)) {
	advance := func(entries int) {
		step(entries)
		for _, pointer := range pointers {
			n.op("ADD", immediate(8*entries), pointer)
		}
	}
	n.op("LSR", "$2", "R5", "R6")
	n.op("CBZ", "R6", name+"_two")
	n.label(name + "_four")
	advance(4)
	n.op("SUBS", "$1", "R6")
	n.op("BNE", name+"_four")
	n.label(name + "_two")
	n.op("TBZ", "$1", "R5", name+"_one")
	advance(2)
	n.label(name + "_one")
	n.op("TBZ", "$0", "R5", name+"_end")
	advance(1)
	n.label(name + "_end")
}

func rowPointers(rows int) []string {
	var pointers []string
	for i := range rows {
		pointers = append(pointers, rowPointer(i))
	}
	return pointers
}
