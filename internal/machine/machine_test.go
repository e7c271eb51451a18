package machine

import (
	"os"
	"path/filepath"
	"testing"
	"testing/fstest"
)

func TestTheTightestLimitHolds(t *testing.T) {
	type texts = map[string]string
	const cg = "sys/fs/cgroup/"
	node := Limits{64, 256 << 30}
	for name, c := range map[string]struct {
		files, env texts
		want       Limits
	}{
		"no cgroup": {want: node},
		"version 2, limited by an ancestor": {files: texts{
			"proc/self/cgroup":         "0::/job/step\n",
			cg + "job/step/memory.max": "max\n", cg + "job/step/cpu.max": "max 100000\n",
			cg + "job/memory.max": "1073741824\n", cg + "job/cpu.max": "450000 100000\n",
		}, want: Limits{4, 1 << 30}},
		"version 1": {files: texts{
			"proc/self/cgroup":                      "5:cpu,cpuacct:/job\n4:memory:/job\n3:cpuset:/other\n",
			cg + "memory/memory.limit_in_bytes":     "9223372036854771712\n",
			cg + "memory/job/memory.limit_in_bytes": "2147483648\n",
			cg + "cpu/cpu.cfs_quota_us":             "-1\n", cg + "cpu/cpu.cfs_period_us": "100000\n",
			cg + "cpu/job/cpu.cfs_quota_us": "50000\n", cg + "cpu/job/cpu.cfs_period_us": "100000\n",
		}, want: Limits{1, 2 << 30}},
		"a container that sees the host's path": {files: texts{
			"proc/self/cgroup": "0::/../pods/a\n", cg + "memory.max": "1048576\n",
		}, want: Limits{64, 1 << 20}},
		"Slurm by node":         {env: texts{"SLURM_CPUS_ON_NODE": "8", "SLURM_MEM_PER_NODE": "512"}, want: Limits{8, 512 << 20}},
		"Slurm by CPU":          {env: texts{"SLURM_CPUS_ON_NODE": "8", "SLURM_MEM_PER_CPU": "128"}, want: Limits{8, 1 << 30}},
		"Slurm with all memory": {env: texts{"SLURM_MEM_PER_NODE": "0"}, want: node},
	} {
		root := fstest.MapFS{}
		for path, text := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := node.within(root, func(key string) string { return c.env[key] }); got != c.want {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func TestSizes(t *testing.T) {
	for text, want := range map[string]int64{"512M": 512 << 20, "8gb": 8 << 30, "1.5 GiB": 3 << 29, "8": 0, "-1G": 0, "NaNG": 0, "99E": 0} {
		if got, err := ParseBytes(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("ParseBytes(%q) = %d, %v; want %d", text, got, err, want)
		}
	}
	if got := FormatBytes(3 << 29); got != "1.5 GiB" {
		t.Errorf("got %s, want 1.5 GiB", got)
	}
}

func TestDigestIsTheStartOfSHA256(t *testing.T) {
	path := filepath.Join(t.TempDir(), "abc")
	if err := os.WriteFile(path, []byte("abc"), 0o666); err != nil {
		t.Fatal(err)
	}
	if got, err := Digest(path); got != "ba7816bf8f01" {
		t.Errorf("got %s, %v", got, err)
	}
}
