//go:build !amd64 && !arm64

package kernel

func availablePaths() []*path { return []*path{portable} }

func (t *tile) run()               { tilePortable(t) }
func (p *panel) run() (pivots int) { return panelPortable(p) }
func (v *matvec) dots()            { dotsPortable(v) }
func (v *matvec) axpys()           { axpysPortable(v) }
func (b *band) transpose()         { transposePortable(b) }
