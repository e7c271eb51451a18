// Package matfile reads real arrays, dense or sparse, from MAT files of
// versions 5 to 7, which share MathWorks' "Level 5" format. A field of a single
// struct is listed as a variable of its own, such as "sys.A".
package matfile

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/riccati-bench/riccati/ocp/ocpfile/internal/array"
)

const headerSize = 128

// byteOrder returns nil unless the header ends in version 0x0100 and the mark "MI".
func byteOrder(raw []byte) binary.ByteOrder {
	if len(raw) >= headerSize {
		switch string(raw[headerSize-4 : headerSize]) {
		case "\x00\x01IM":
			return binary.LittleEndian
		case "\x01\x00MI":
			return binary.BigEndian
		}
	}
	return nil
}

// Matches reports whether raw begins as a MAT file of these versions.
func Matches(raw []byte) bool {
	return byteOrder(raw) != nil || bytes.HasPrefix(raw, []byte("MATLAB 5.0"))
}

// Parse lists the variables of a file without loading their entries. Errors begin with name.
func Parse(name string, raw []byte) ([]array.Variable, error) {
	p := &parser{order: byteOrder(raw), index: map[string]int{}}
	if p.order == nil {
		return nil, fmt.Errorf("%s: the MAT file's header is damaged or cut short", name)
	}
	for at := headerSize; at < len(raw); {
		length, err := p.topLevel(raw[at:])
		if err != nil {
			return nil, fmt.Errorf("%s: cannot read the variable at byte %d: %w", name, at, err)
		}
		at += length
	}
	return p.variables, nil
}

type parser struct {
	order     binary.ByteOrder
	variables []array.Variable
	index     map[string]int // into variables, by name
	arrays    int            // seen so far, structs included
	unpacked  int64          // bytes in the structs so far, which must be unpacked to list their fields
}

// record is a top-level element. It is read once to list it, and again for each load.
type record struct {
	content    []byte
	compressed bool
	order      binary.ByteOrder
}

func (r record) open() (*stream, error) {
	if !r.compressed {
		return &stream{source: bytes.NewReader(r.content), order: r.order}, nil
	}
	source, err := zlib.NewReader(bytes.NewReader(r.content[tagSize:]))
	return &stream{source: source, order: r.order}, err
}

// topLevel lists the element at the start of rest, and returns its length.
func (p *parser) topLevel(rest []byte) (int, error) {
	if len(rest) < tagSize || int64(p.order.Uint32(rest[4:])) > int64(len(rest)-tagSize) {
		return 0, errors.New("the file is cut short")
	}
	length := tagSize + int(p.order.Uint32(rest[4:]))
	r := record{content: rest[:length], compressed: p.order.Uint32(rest) == typeCompressed, order: p.order}
	s, err := r.open()
	if err != nil {
		return 0, err
	}
	_, err = p.array(r, s, "", 0)
	return length, err
}

// The classes of arrays. Those from double to uint64 are dense and numeric.
const (
	classCell   = 1
	classStruct = 2
	classChar   = 4
	classSparse = 5
	classDouble = 6
	classUint64 = 15
	classOpaque = 17
)

const (
	flagLogical = 0x200
	flagComplex = 0x800
)

const maxName = 1024 // bytes, with those of the enclosing structs

// header is the start of an array's element.
type header struct {
	flags uint32 // the low byte is the class
	shape []int
	name  string
}

func (h header) class() uint32 { return h.flags & 0xff }

func (s *stream) header() (header, error) {
	_, flags, err := s.element(8)
	if err != nil {
		return header{}, err
	}
	if len(flags) != 8 {
		return header{}, errors.New("the array has no flags")
	}
	h := header{flags: s.order.Uint32(flags)}
	if h.class() != classOpaque {
		if h.shape, err = s.counts(array.MaxDepth); err != nil {
			return header{}, err
		}
	}
	_, name, err := s.element(maxName)
	h.name = string(name)
	return h, err
}

// array lists the array that comes next in s, and returns where it ends. A field
// gets its name from the caller; a top-level array carries its own.
func (p *parser) array(r record, s *stream, name string, depth int) (end int64, err error) {
	if p.arrays++; p.arrays > array.MaxVariables {
		return 0, array.ErrTooManyVariables
	}
	dataType, length, err := s.tag()
	if err != nil {
		return 0, err
	}
	if dataType != typeMatrix {
		return 0, fmt.Errorf("an element has type %d, want an array", dataType)
	}
	end = s.pos + length
	h := header{flags: classDouble, shape: []int{0, 0}} // [] may be a bare tag
	if length > 0 {
		if h, err = s.header(); err != nil {
			return 0, err
		}
	}
	if depth == 0 {
		name = h.name
	}
	switch {
	case name == "": // MATLAB's own store for objects
		return end, nil
	case h.class() == classStruct && array.Size(h.shape) == 1:
		return end, p.fields(r, s, name, depth+1)
	}
	if first, repeated := p.index[name]; repeated {
		p.variables[first].Fault = "is in the file twice"
		return end, nil
	}
	p.index[name] = len(p.variables)
	start := s.pos
	p.variables = append(p.variables, array.Variable{
		Name: name, Shape: h.shape, Fault: h.fault(),
		Load: func() ([]float64, error) { return r.load(h, start) },
	})
	return end, nil
}

func (h header) fault() string {
	switch class := h.class(); {
	case class == classCell:
		return "is a cell array, want numbers; join a matrix for each stage with cat(3, c{:})"
	case class == classStruct:
		return "is an array of structs, want numbers"
	case class == classChar:
		return "is text, want numbers"
	case class < classSparse || class > classUint64:
		return "is an object, want numbers; " + ObjectAdvice
	case h.flags&flagComplex != 0:
		return "is complex, want real numbers"
	case class == classSparse && len(h.shape) != 2:
		return "is damaged: it is sparse, but no matrix"
	}
	return ""
}

// ObjectAdvice ends the fault of an object, such as a state-space model.
const ObjectAdvice = "save the matrices of a model, from [A, B] = ssdata(sys)"

func (p *parser) fields(r record, s *stream, name string, depth int) error {
	if depth > array.MaxDepth || len(name) > maxName {
		return fmt.Errorf("structs are nested beyond the limit of %d levels, or of %d bytes in a name", array.MaxDepth, maxName)
	}
	width, err := s.counts(1)
	if err != nil {
		return err
	}
	if len(width) != 1 || width[0] > maxName {
		return errors.New("a struct gives no usable length for its field names")
	}
	_, names, err := s.element(int64(width[0]) * array.MaxVariables)
	if err != nil {
		return err
	}
	for ; len(names) > 0 && len(names) >= width[0]; names = names[width[0]:] {
		field, _, _ := bytes.Cut(names[:width[0]], []byte{0})
		end, err := p.array(r, s, name+"."+string(field), depth)
		if err != nil {
			return err
		}
		if p.unpacked += end - s.pos; p.unpacked > array.MaxUnpacked {
			return fmt.Errorf("the structs unpack to more than the limit of %d MiB", array.MaxUnpacked>>20)
		}
		if err := s.skipTo(end); err != nil {
			return err
		}
	}
	return nil
}
