package main

import (
	"math"
	"slices"
	"testing"
)

func TestNumberList(t *testing.T) {
	for _, text := range []string{"1,-0.5,inf", "[1; -.5; Inf]", "1 -5e-1 +Infinity", "[1, -0.5, inf]"} {
		list := numberList{7}
		if err := list.Set(text); err != nil || !slices.Equal(list, numberList{1, -0.5, math.Inf(1)}) {
			t.Errorf("%q: got %v and %v", text, list, err)
		}
	}
	for _, text := range []string{"", "1,,2", "x0", "[1 2; 3 4]", "[[1,2],[3,4]]"} {
		if err := new(numberList).Set(text); err == nil {
			t.Errorf("%q was taken for a list", text)
		}
	}
}
