package ocpfile

import (
	"bufio"
	"encoding/json"
	"io"
	"math"
	"strconv"

	"gonum.org/v1/gonum/mat"
)

// jsonWriter streams one object, a matrix row to a line. It leaves out members
// that are nil or empty, and writes null for a number that is not finite.
type jsonWriter struct {
	out       *bufio.Writer // keeps its first error until close
	separator string
}

func newJSONWriter(w io.Writer) *jsonWriter {
	return &jsonWriter{out: bufio.NewWriter(w), separator: "{"}
}

func (w *jsonWriter) close() error {
	w.out.WriteString("\n}\n")
	return w.out.Flush()
}

func (w *jsonWriter) key(key string) {
	w.out.WriteString(w.separator + "\n  \"" + key + "\": ")
	w.separator = ","
}

func (w *jsonWriter) text(key, text string) {
	if text != "" {
		quoted, _ := json.Marshal(text) // a string always encodes
		w.key(key)
		w.out.Write(quoted)
	}
}

func (w *jsonWriter) number(key string, v float64) {
	w.key(key)
	w.entry(v)
}

func (w *jsonWriter) vector(key string, v *mat.VecDense) {
	if v != nil {
		w.key(key)
		w.row(v.T(), 0)
	}
}

func (w *jsonWriter) matrix(key string, m *mat.Dense) {
	if m != nil {
		w.key(key)
		w.rows(m, "  ")
	}
}

// series writes a single row as a flat list.
func (w *jsonWriter) series(key string, m *mat.Dense) {
	if m != nil && m.RawMatrix().Rows == 1 {
		w.key(key)
		w.row(m, 0)
	} else {
		w.matrix(key, m)
	}
}

// writeStages writes a single matrix as such, and several as a list.
func writeStages[M mat.Matrix](w *jsonWriter, key string, list []M) {
	if len(list) == 0 {
		return
	}
	w.key(key)
	if len(list) == 1 {
		w.rows(list[0], "  ")
		return
	}
	w.lines(len(list), "  ", func(k int) { w.rows(list[k], "    ") })
}

func (w *jsonWriter) rows(m mat.Matrix, indent string) {
	rows, _ := m.Dims()
	w.lines(rows, indent, func(i int) { w.row(m, i) })
}

func (w *jsonWriter) lines(count int, indent string, item func(int)) {
	separator := "["
	for i := range count {
		w.out.WriteString(separator + "\n  " + indent)
		item(i)
		separator = ","
	}
	w.out.WriteString("\n" + indent + "]")
}

func (w *jsonWriter) row(m mat.Matrix, i int) {
	_, cols := m.Dims()
	separator := "["
	for j := range cols {
		w.out.WriteString(separator)
		w.entry(m.At(i, j))
		separator = ", "
	}
	w.out.WriteByte(']')
}

func (w *jsonWriter) entry(v float64) {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		w.out.WriteString("null")
		return
	}
	w.out.Write(appendNumber(w.out.AvailableBuffer(), v))
}

// appendNumber appends the shortest text that reads back as v, a whole number without an exponent.
func appendNumber(dst []byte, v float64) []byte {
	if v == math.Trunc(v) && math.Abs(v) < 1e15 {
		return strconv.AppendFloat(dst, v, 'f', -1, 64)
	}
	return strconv.AppendFloat(dst, v, 'g', -1, 64)
}
