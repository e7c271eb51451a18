package kernel

// Every arm64 CPU has NEON. Its vectors have two lanes, but the 32 registers
// hold a tile as large as AVX2's.
var neon = &path{"neon", 4}

func availablePaths() []*path { return []*path{neon, portable} }

func (t *tile) run() {
	if active == neon {
		tileNEON(t)
	} else {
		tilePortable(t)
	}
}

func (p *panel) run() (pivots int) {
	if active != neon {
		return panelPortable(p)
	}
	// The leading square is too small for vectors to pay.
	square := *p
	square.cols = p.rows
	if pivots = panelPortable(&square); pivots == p.rows {
		solveNEON(p)
	}
	return pivots
}

func (v *matvec) dots() {
	if active == neon {
		dotsNEON(v)
	} else {
		dotsPortable(v)
	}
}

func (v *matvec) axpys() {
	if active == neon {
		axpysNEON(v)
	} else {
		axpysPortable(v)
	}
}

func (b *band) transpose() { transposePortable(b) }

//go:noescape
func tileNEON(t *tile)

//go:noescape
func solveNEON(p *panel)

//go:noescape
func dotsNEON(v *matvec)

//go:noescape
func axpysNEON(v *matvec)
