package main

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
)

func TestAssemblyMatchesItsGenerator(t *testing.T) {
	for name, write := range files {
		stored, err := os.ReadFile(filepath.Join("..", name))
		if err != nil {
			t.Fatal(err)
		}
		if !bytes.Equal(bytes.ReplaceAll(stored, []byte("\r\n"), []byte("\n")), generate(write)) {
			t.Errorf("%s is stale: run go generate ./internal/kernel", name)
		}
	}
}
