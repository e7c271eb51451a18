package machine

import (
	"os"
	"unsafe"

	"golang.org/x/sys/windows"
)

func cpuModel() string { return os.Getenv("PROCESSOR_IDENTIFIER") }

func physicalMemory() int64 {
	query := windows.NewLazySystemDLL("kernel32.dll").NewProc("GetPhysicallyInstalledSystemMemory")
	var kibibytes uint64
	if query.Find() == nil {
		query.Call(uintptr(unsafe.Pointer(&kibibytes)))
	}
	return int64(kibibytes) << 10
}
