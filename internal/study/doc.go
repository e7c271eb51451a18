// Package study is the reproduction of the paper: it runs the experiments that
// the claims need, and writes the replication study from what was stored.
//
// [Measure] fills the folder data of a reproduction, with one run folder an
// experiment. [Load] reads it and assesses the claims. [Study.Write] puts
// paper.md, the figures, an HTML page and the verdicts beside it.
package study
