package peers

import (
	"slices"
	"strings"
	"testing"
)

func TestNewSaysWhyAPeerIsUnavailable(t *testing.T) {
	if _, err := New("hpimp", 1); err == nil || !strings.Contains(err.Error(), "openblas, hpipm") {
		t.Errorf("mistyped name: %v, want the list of peers", err)
	}
	for _, name := range Known() {
		_, err := New(name, 0)
		want := "-tags " + name
		if slices.Contains(Names(), name) {
			want = "at least 1"
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("New(%q, 0): %v, want an error with %q", name, err, want)
		}
	}
}
