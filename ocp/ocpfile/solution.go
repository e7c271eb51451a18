package ocpfile

import (
	"cmp"
	"crypto/rand"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"codeberg.org/sbinet/npyio/npz"
	"gonum.org/v1/gonum/mat"

	"github.com/riccati-bench/riccati/ocp"
)

// solutionVersion rises when a field of a solution file changes its meaning.
const solutionVersion = 1

// Result is a solution, and what is known of it.
type Result struct {
	Status, Solver string
	Cost, Residual float64
	// Solution needs X, and U with one row fewer. Multipliers that are nil are left out.
	Solution *ocp.Solution
}

var solutionWriters = map[string]func(io.Writer, Result) error{
	".json": writeSolutionJSON,
	".csv":  writeSolutionCSV,
	".npz":  writeSolutionNPZ,
}

// CheckSolutionPath reports what WriteSolution would find wrong with path, so
// that a program can refuse it before a long computation.
func CheckSolutionPath(path string) error {
	if solutionWriters[strings.ToLower(filepath.Ext(path))] == nil {
		return fmt.Errorf("%s: want a name that ends in .json, .csv or .npz", path)
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s: this exists, and is no ordinary file", path)
	}
	if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
		return fmt.Errorf("%s: there is no folder %s", path, filepath.Dir(path))
	}
	return nil
}

// WriteSolution writes JSON, CSV or .npz, as path's extension says. CSV holds
// the states and inputs alone. An existing file is replaced only once the new
// one is complete.
func WriteSolution(path string, result Result) error {
	if err := CheckSolutionPath(path); err != nil {
		return err
	}
	s := result.Solution
	if s == nil || s.X == nil || s.U == nil || s.X.RawMatrix().Rows != s.U.RawMatrix().Rows+1 {
		return fmt.Errorf("%s: the solution needs N+1 states and N inputs", path)
	}
	write := solutionWriters[strings.ToLower(filepath.Ext(path))]
	err := replaceFile(path, func(w io.Writer) error { return write(w, result) })
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err // its path is the temporary file's
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// replaceFile keeps a symbolic link at path, and an existing file's permissions.
func replaceFile(path string, write func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	mode := fs.FileMode(0o666)
	if info, err := os.Stat(path); err == nil {
		mode = info.Mode().Perm()
	}
	temporary := filepath.Join(filepath.Dir(path), ".riccati-"+rand.Text())
	f, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	defer os.Remove(temporary)
	if err := cmp.Or(write(f), f.Close()); err != nil {
		return err
	}
	return os.Rename(temporary, path)
}

type namedMatrix struct {
	name   string
	matrix *mat.Dense
}

func trajectories(s *ocp.Solution) []namedMatrix {
	return []namedMatrix{
		{"x", s.X}, {"u", s.U}, {"lambda", s.Lambda},
		{"row_dual", s.RowDual}, {"u_dual", s.UDual}, {"x_dual", s.XDual},
	}
}

func writeSolutionJSON(w io.Writer, result Result) error {
	out := newJSONWriter(w)
	out.number("version", solutionVersion)
	out.text("status", result.Status)
	out.text("solver", result.Solver)
	out.number("cost", result.Cost)
	out.number("residual", result.Residual)
	for _, t := range trajectories(result.Solution) {
		out.matrix(t.name, t.matrix)
	}
	return out.close()
}

func writeSolutionCSV(w io.Writer, result Result) error {
	columns := trajectories(result.Solution)[:2]
	records := [][]string{{"stage"}}
	for k := range result.Solution.X.RawMatrix().Rows {
		records = append(records, []string{strconv.Itoa(k)})
	}
	for _, t := range columns {
		rows, cols := t.matrix.Dims()
		for j := range cols {
			records[0] = append(records[0], t.name+strconv.Itoa(j+1))
			for k := range records[1:] {
				field := "" // the last stage has no input
				if k < rows {
					field = string(appendNumber(nil, t.matrix.At(k, j)))
				}
				records[k+1] = append(records[k+1], field)
			}
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}

func writeSolutionNPZ(w io.Writer, result Result) error {
	out := npz.NewWriter(w)
	err := cmp.Or(
		out.Write("version.npy", int64(solutionVersion)),
		out.Write("status.npy", result.Status),
		out.Write("solver.npy", result.Solver),
		out.Write("cost.npy", result.Cost),
		out.Write("residual.npy", result.Residual),
	)
	for _, t := range trajectories(result.Solution) {
		if t.matrix != nil {
			err = cmp.Or(err, out.Write(t.name+".npy", t.matrix))
		}
	}
	return cmp.Or(err, out.Close())
}
