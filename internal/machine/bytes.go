package machine

import (
	"fmt"
	"math"
	"strings"
)

const prefixes = "KMGTPE"

// FormatBytes writes a size as in "1.5 GiB".
func FormatBytes(bytes int64) string {
	size, power := float64(bytes)/1024, 0
	for size >= 1024 {
		size, power = size/1024, power+1
	}
	return fmt.Sprintf("%.1f %ciB", size, prefixes[power])
}

// ParseBytes reads a size such as "512M", "8GB" or "1.5 GiB". As in Slurm, each
// unit is 1024 of the one before. A bare number is refused, since Slurm would
// take it as MiB and most tools as bytes.
func ParseBytes(text string) (int64, error) {
	size := strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(strings.TrimSpace(text)), "B"), "I")
	for power, prefix := range prefixes {
		if digits, ok := strings.CutSuffix(size, string(prefix)); ok {
			if bytes := math.Ldexp(number(strings.TrimSpace(digits)), 10*(power+1)); bytes >= 1 && bytes < math.MaxInt64 {
				return int64(bytes), nil
			}
		}
	}
	return 0, fmt.Errorf("got %q, want a size with its unit, such as 512M or 8G", text)
}
