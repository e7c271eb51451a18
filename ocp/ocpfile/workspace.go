package ocpfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/riccati-bench/riccati/ocp/ocpfile/internal/array"
)

// plantNames are the usual names of A and B.
var plantNames = [...][2]string{{"A", "B"}, {"a", "b"}, {"Ad", "Bd"}, {"A_d", "B_d"}, {"Ac", "Bc"}, {"A_c", "B_c"}}

// bindWorkspace binds a MAT or .npz file. Such a file was seldom written for
// this program, so a one-letter name is trusted only in the right company.
func (r *reader) bindWorkspace() error {
	if err := r.bindPlant(); err != nil {
		return err
	}
	if r.bound["A"] == nil || r.bound["B"] == nil {
		return nil
	}
	scope, nameOfA := splitScope(r.bound["A"].Name)
	// A part is looked for beside A, and then outside any struct.
	offer := func(keys ...string) {
		for _, key := range keys {
			r.offer(key, scope+key)
			r.offer(key, key)
		}
	}
	has := func(key string) bool {
		return slices.ContainsFunc([]*array.Variable{r.bound[key], r.find(scope + key), r.find(key)},
			func(v *array.Variable) bool { return v != nil && !isEmpty(v) })
	}
	offer("N", "x0", "QN", "qN", "xref", "uref", "umin", "umax", "xmin", "xmax")
	// Model reduction benchmarks call their Gramian factors R and S.
	hasCost := has("Q") && has("R")
	if hasCost {
		offer("Q", "R", "S")
	}
	// Beside a plant called a, the names b and d belong to that plant.
	trustLowerCase := hasCost && r.find(scope+"a") == nil && nameOfA != "a"
	if trustLowerCase {
		offer("q", "r", "b")
	}
	// Without d, C and D are the plant's outputs.
	if trustLowerCase && (has("C") || has("D")) || r.bound["C"] != nil || r.bound["D"] != nil {
		offer("d")
	}
	if r.bound["d"] != nil && has("d") {
		offer("C", "D")
	}
	r.warnOfNearMisses()
	return r.refuseDescriptor(scope)
}

// splitScope splits "sys.A" into "sys." and "A".
func splitScope(name string) (scope, field string) {
	i := strings.LastIndexByte(name, '.') + 1
	return name[:i], name[i:]
}

func (r *reader) bindPlant() error {
	if r.bound["A"] != nil && r.bound["B"] != nil {
		return nil
	}
	var pairs [][2]*array.Variable
	for i := range r.variables {
		scope, field := splitScope(r.variables[i].Name)
		for _, names := range plantNames {
			if field != names[0] {
				continue
			}
			a, b := r.find(scope+names[0]), r.find(scope+names[1])
			if a != nil && b != nil && (r.bound["A"] == nil || r.bound["A"] == a) && (r.bound["B"] == nil || r.bound["B"] == b) {
				pairs = append(pairs, [2]*array.Variable{a, b})
			}
		}
	}
	switch len(pairs) {
	case 0:
		r.offer("A", "A")
		r.offer("B", "B")
	case 1:
		r.bound["A"], r.bound["B"] = pairs[0][0], pairs[0][1]
	default:
		var choices []string
		for _, pair := range pairs {
			choices = append(choices, fmt.Sprintf("--var A=%s,B=%s", array.Printable(pair[0].Name), array.Printable(pair[1].Name)))
		}
		return fmt.Errorf("the file holds %d plants; choose one of %s", len(pairs), shortList(choices))
	}
	return nil
}

// warnOfNearMisses points out an unused variable such as u_max or Qf, whose loss
// would change the answer.
func (r *reader) warnOfNearMisses() {
	if r.plantOnly {
		return
	}
	meanings := map[string]string{
		"qf": "QN", "qn": "QN", "xref": "xref", "xr": "xref", "uref": "uref",
		"umin": "umin", "umax": "umax", "xmin": "xmin", "xmax": "xmax",
	}
	for i := range r.variables {
		v := &r.variables[i]
		_, field := splitScope(v.Name)
		key := meanings[strings.ToLower(strings.ReplaceAll(field, "_", ""))]
		if key != "" && r.bound[key] == nil && r.given[key] == nil && !r.isBound(v) && !slices.Contains(r.options.Ignore, v.Name) {
			r.warn(r.path, "%s is not used; if it is %s, give --var %[2]s=%[1]s", array.Printable(v.Name), key)
		}
	}
}

// refuseDescriptor refuses E x' = A x + B u, unless E is the identity.
func (r *reader) refuseDescriptor(scope string) error {
	nx, _ := r.plantSize()
	for _, name := range [...]string{scope + "E", scope + "e"} {
		e := r.find(name)
		if r.err != nil || e == nil || r.isBound(e) || !fits(e.Shape, nx, nx) {
			continue
		}
		if !isIdentity(r.loadVariable(name, e), nx) && r.err == nil {
			return fmt.Errorf("%s is not the identity, so this is a descriptor system E x' = A x + B u, which is not supported. "+
				`If E is invertible, save E\A and E\B as the plant; if it is something else, give --ignore %s`, describe(e), array.Printable(name))
		}
	}
	return r.err
}

func isIdentity(entries []float64, n int) bool {
	for i, v := range entries {
		if onDiagonal := i%(n+1) == 0; onDiagonal && v != 1 || !onDiagonal && v != 0 {
			return false
		}
	}
	return true
}
