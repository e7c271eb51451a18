package matfile

import (
	"bytes"
	"encoding/binary"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/riccati-bench/riccati/ocp/ocpfile/internal/array/arraytest"
)

// The files built here have what only MATLAB writes. They are big-endian, as no fixture is.

func element[T any](dataType uint32, values ...T) []byte {
	data, _ := binary.Append(nil, binary.BigEndian, values)
	tag := []uint32{dataType, uint32(len(data))}
	if 0 < len(data) && len(data) <= 4 {
		tag = []uint32{uint32(len(data))<<16 | dataType}
	}
	raw, _ := binary.Append(nil, binary.BigEndian, tag)
	raw = append(raw, data...)
	return append(raw, make([]byte, -len(raw)&7)...)
}

func text(s string) []byte { return element(1, []byte(s)...) }

func matrix(name string, flags uint32, shape []int32, parts ...[]byte) []byte {
	return element(typeMatrix, slices.Concat(element(6, flags, 0), element(5, shape...), text(name), slices.Concat(parts...))...)
}

func file(variables ...[]byte) []byte {
	return slices.Concat(bytes.Repeat([]byte(" "), headerSize-4), []byte("\x01\x00MI"), slices.Concat(variables...))
}

func asMATLABSaves() []byte {
	return file(
		matrix("N", classDouble, []int32{1, 1}, element[uint8](2, 200)),
		element(typeMatrix, slices.Concat(element[uint32](6, classOpaque, 0), text("sys"), text("MCOS"), text("ss"))...),
		matrix("A", classDouble, []int32{2, 3}, element[int16](3, 1, -4, 2, 5, 3, -600)),
		matrix("mask", classSparse|flagLogical, []int32{2, 2}, element[int32](5, 1), element[int32](5, 0, 1, 1), element[uint8](9, 1)),
		matrix("zero", classSparse, []int32{2, 1}, element[int32](5, 0), element[int32](5, 0, 0), element[float64](9)),
		matrix("s", classStruct, []int32{1, 1}, element[int32](5, 2), text("e\x00f\x00"),
			element[byte](typeMatrix), matrix("", classDouble, []int32{1, 1}, element[int8](1, -7))),
		matrix("", 9, []int32{1, 1}, element[uint8](2, 0)),
	)
}

func TestWhatMATLABSaves(t *testing.T) {
	variables, err := Parse("f", asMATLABSaves())
	if err != nil {
		t.Fatal(err)
	}
	want := map[string][]float64{"N": {200}, "A": {1, 2, 3, -4, 5, -600}, "mask": {0, 0, 1, 0}, "zero": {0, 0}, "s.e": nil, "s.f": {-7}}
	if got := arraytest.LoadAll(t, variables); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if sys := variables[1]; sys.Name != "sys" || !strings.Contains(sys.Fault, "ssdata") {
		t.Errorf("got %+v, want the object sys and advice", sys)
	}
}

func TestDamageIsReported(t *testing.T) {
	one := matrix("A", classDouble, []int32{1, 1}, element(9, 1.0))
	sparse := func(rows, starts []int32) []byte {
		return file(matrix("A", classSparse, []int32{2, 1}, element(5, rows...), element(5, starts...), element(9, 1.0)))
	}
	nested := one
	for range 70 {
		nested = matrix("s", classStruct, []int32{1, 1}, element[int32](5, 2), text("s\x00"), nested)
	}
	for want, raw := range map[string][]byte{
		"cut short":     file(one[:len(one)-1]),
		"header":        []byte("MATLAB 5.0 MAT-file"),
		"twice":         file(one, one),
		"index is -1":   file(matrix("A", classDouble, []int32{-1, 1})),
		"has 1 entries": file(matrix("A", classDouble, []int32{2, 1}, element(9, 1.0))),
		"row indices":   sparse([]int32{2}, []int32{0, 1}),
		"column starts": sparse([]int32{0}, []int32{0, 2}),
		"64 levels":     file(nested),
		"10000":         file(bytes.Repeat(one, 10_001)),
	} {
		variables, err := Parse("f", raw)
		got := ""
		if err == nil {
			got = variables[0].Fault
			_, err = variables[0].Load()
		}
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestCompressedDataCannotChangeUnnoticed(t *testing.T) {
	raw, err := os.ReadFile("../../testdata/forms/scipy_struct.mat")
	if err != nil {
		t.Fatal(err)
	}
	variables, _ := Parse("f", raw)
	want := arraytest.LoadAll(t, variables)
	if len(want) != 17 {
		t.Fatalf("loaded %d variables, want 17", len(want))
	}
	for i := headerSize; i < len(raw); i++ {
		damaged := slices.Clone(raw)
		damaged[i] ^= 0x10
		variables, _ := Parse("f", damaged)
		for name, got := range arraytest.LoadAll(t, variables) {
			if len(got) > 0 && !slices.Equal(got, want[name]) {
				t.Errorf("with byte %d changed, %s is %v", i, name, got)
			}
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(asMATLABSaves())
	paths, _ := filepath.Glob("../../testdata/forms/*.mat")
	for _, path := range paths {
		raw, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(raw)
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		variables, _ := Parse("f", raw)
		arraytest.LoadAll(t, variables)
	})
}
