// Package npzfile reads the archives of numpy.savez and numpy.savez_compressed.
// It parses the .npy headers itself: npyio's reader allocates whatever a header
// declares, and panics on a damaged one. Pickled objects are never unpacked.
package npzfile

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/riccati-bench/riccati/ocp/ocpfile/internal/array"
)

// Matches reports whether raw begins as a zip archive.
func Matches(raw []byte) bool {
	return bytes.HasPrefix(raw, []byte("PK\x03\x04")) || bytes.HasPrefix(raw, []byte("PK\x05\x06"))
}

// Parse lists the arrays of an archive, unpacking only their headers. Errors begin with name.
func Parse(name string, raw []byte) ([]array.Variable, error) {
	archive, err := zip.NewReader(bytes.NewReader(raw), int64(len(raw)))
	if err != nil {
		return nil, fmt.Errorf("%s: the .npz archive is damaged or cut short: %w", name, err)
	}
	if len(archive.File) > array.MaxVariables {
		return nil, fmt.Errorf("%s: %w", name, array.ErrTooManyVariables)
	}
	var variables []array.Variable
	seen := map[string]bool{}
	for _, member := range archive.File {
		v := variable(member)
		if seen[v.Name] {
			return nil, fmt.Errorf("%s: the archive holds %s twice", name, array.Printable(v.Name))
		}
		seen[v.Name] = true
		variables = append(variables, v)
	}
	return variables, nil
}

func variable(member *zip.File) array.Variable {
	v := array.Variable{Name: strings.TrimSuffix(member.Name, ".npy")}
	h, content, err := open(member)
	if err != nil {
		v.Fault = array.Damaged(err).Error()
		return v
	}
	content.Close()
	number, fault := numberType(h.dtype)
	v.Shape, v.Fault = h.shape, fault
	v.Load = func() ([]float64, error) {
		entries, err := load(member, number)
		if err != nil {
			return nil, array.Damaged(err)
		}
		return entries, nil
	}
	return v
}

func load(member *zip.File, number array.Type) ([]float64, error) {
	h, content, err := open(member)
	if err != nil {
		return nil, err
	}
	defer content.Close()
	raw, err := array.ReadBytes(content, int64(array.Size(h.shape))*int64(number.Width))
	if err != nil {
		return nil, err
	}
	// Reaching the end verifies the checksum.
	if _, err := io.ReadFull(content, make([]byte, 1)); err == nil {
		return nil, errors.New("it holds more data than its shape declares")
	} else if err != io.EOF {
		return nil, err
	}
	if number.Width == longDoubleWidth && !isExtended(raw) {
		return nil, errors.New("its long doubles are not those of x86; save it as float64")
	}
	if h.fortranOrder {
		return array.FromColumnMajor(number.Decode(raw), h.shape), nil
	}
	return number.Decode(raw), nil
}

const longDoubleWidth = 16

// isExtended tells the 80-bit numbers of x86 from the 128-bit ones of other
// processors, which NumPy labels alike. In the former the mantissa's top bit is
// set exactly if the exponent is not zero, and six bytes of padding hold anything.
// A 128-bit number made from a float64 fails that test, or looks like a zero
// whose padding holds a plausible exponent; an array of only those is refused.
func isExtended(raw []byte) bool {
	allZero, padded := true, false
	for number := range slices.Chunk(raw, longDoubleWidth) {
		mantissa, exponent := binary.LittleEndian.Uint64(number), binary.LittleEndian.Uint16(number[8:])&0x7fff
		if (mantissa>>63 == 1) != (exponent != 0) || exponent == 0 && mantissa != 0 {
			return false
		}
		allZero = allZero && exponent == 0
		padded = padded || binary.LittleEndian.Uint16(number[14:])&0x7fff != 0
	}
	return !allZero || !padded
}

type header struct {
	dtype        string // empty for a structured array
	fortranOrder bool
	shape        []int
}

// open returns a member's header, and a reader of the data after it.
func open(member *zip.File) (header, io.ReadCloser, error) {
	content, err := member.Open()
	if err != nil {
		return header{}, nil, err
	}
	h, err := readHeader(content)
	if err != nil {
		content.Close()
		return header{}, nil, err
	}
	return h, content, nil
}

// maxHeader is NumPy's own limit.
const maxHeader = 10_000

func readHeader(r io.Reader) (header, error) {
	const magic = "\x93NUMPY"
	start, err := array.ReadBytes(r, int64(len(magic))+2)
	if err != nil || !bytes.HasPrefix(start, []byte(magic)) {
		return header{}, errors.New("it is no .npy array")
	}
	version := start[len(magic)]
	if version < 1 || version > 3 {
		return header{}, fmt.Errorf("its .npy version is %d, want 1 to 3", version)
	}
	var field [4]byte // of which version 1 has two
	if _, err := io.ReadFull(r, field[:min(2*version, 4)]); err != nil {
		return header{}, array.ErrCutShort
	}
	length := binary.LittleEndian.Uint32(field[:])
	if length > maxHeader {
		return header{}, fmt.Errorf("its header is longer than the limit of %d bytes", maxHeader)
	}
	text, err := array.ReadBytes(r, int64(length))
	if err != nil {
		return header{}, err
	}
	return parseHeader(string(text))
}

var (
	dtypeField = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|\[)`)
	orderField = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeField = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)
)

// parseHeader reads a Python literal such as {'descr': '<f8', 'fortran_order': False, 'shape': (3, 2), }.
func parseHeader(text string) (header, error) {
	dtype, order, shape := dtypeField.FindStringSubmatch(text), orderField.FindStringSubmatch(text), shapeField.FindStringSubmatch(text)
	if dtype == nil || order == nil || shape == nil {
		return header{}, errors.New("its header lacks descr, fortran_order or shape")
	}
	h := header{dtype: dtype[1], fortranOrder: order[1] == "True"}
	for _, field := range strings.Fields(strings.ReplaceAll(shape[1], ",", " ")) {
		n, err := strconv.Atoi(strings.TrimSuffix(field, "L")) // Python 2 marks long integers
		if err != nil || n < 0 || len(h.shape) == array.MaxDepth {
			return header{}, fmt.Errorf("its shape %.60q is impossible", shape[1])
		}
		h.shape = append(h.shape, n)
	}
	return h, nil
}

var realType = regexp.MustCompile(`^(?:[<>|=]?(?:[iu][1248]|f[248]|b1)|<f16)$`)

func numberType(dtype string) (number array.Type, fault string) {
	code := strings.TrimLeft(dtype, "<>|=")
	switch {
	case strings.HasPrefix(code, "c"):
		return number, "is complex, want real numbers"
	case strings.HasPrefix(code, "O"):
		return number, "holds pickled Python objects, want numbers; save a sparse matrix with .toarray(), and a list of matrices with numpy.stack"
	case dtype == "":
		return number, "is a structured array, want plain numbers"
	case !realType.MatchString(dtype):
		return number, fmt.Sprintf("has dtype %.20q, want real numbers such as float64", dtype)
	}
	number = array.Type{Kind: array.Kind(code[0]), Order: binary.LittleEndian}
	number.Width, _ = strconv.Atoi(code[1:]) // realType has matched
	if code == "b1" {
		number.Kind = array.Unsigned
	}
	if dtype[0] == '>' {
		number.Order = binary.BigEndian
	}
	return number, ""
}
