package peers

import (
	"slices"
	"strings"
	"testing"
)

func TestNewSaysWhyAPeerIsUnavailable(t *testing.T) {
	if _, err := New("hpimp", 1, 1e-8); err == nil || !strings.Contains(err.Error(), "openblas, hpipm") {
		t.Errorf("mistyped name: %v, want the list of peers", err)
	}
	for _, name := range Known() {
		_, err := New(name, 0, 1e-8)
		want := "-tags " + name
		if slices.Contains(Names(), name) {
			want = "0 threads"
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s with no thread: %v, want an error with %q", name, err, want)
		}
	}
}
