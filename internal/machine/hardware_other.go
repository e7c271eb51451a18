//go:build !darwin && !windows

package machine

import (
	"os"
	"strings"
)

func cpuModel() string {
	info := readText(os.DirFS("/"), "proc", "cpuinfo")
	if model := procField(info, "model name"); model != "" {
		// A virtual machine may give one name to several generations.
		if family := procField(info, "cpu family"); family != "" {
			model += " (family " + family + " model " + procField(info, "model") + ")"
		}
		return model
	}
	// Linux gives only codes for most Arm processors.
	if part := procField(info, "CPU part"); part != "" {
		return "Arm implementer " + procField(info, "CPU implementer") + " part " + part
	}
	return procField(info, "cpu")
}

func physicalMemory() int64 {
	var l Limits
	total := procField(readText(os.DirFS("/"), "proc", "meminfo"), "MemTotal")
	l.capMemory(number(strings.TrimSuffix(total, " kB")) * 1024)
	return l.Memory
}

func procField(text, name string) string {
	for line := range strings.Lines(text) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == name {
			return strings.TrimSpace(value)
		}
	}
	return ""
}
