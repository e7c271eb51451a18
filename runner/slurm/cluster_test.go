//go:build linux

package slurm

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

const clusterConfig = `ClusterName=test
SlurmctldHost=%[2]s(127.0.0.1)
SlurmctldPort=%[3]d
SlurmdPort=%[4]d
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=%[1]s/munge.socket
StateSaveLocation=%[1]s/state
SlurmdSpoolDir=%[1]s/spool
SlurmctldPidFile=%[1]s/slurmctld.pid
SlurmdPidFile=%[1]s/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MaxArraySize=4
NodeName=n1 NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=idle Nodes=n1 Default=YES State=DOWN
PartitionName=work Nodes=n1
`

// startCluster runs a Slurm of one node from a temporary folder, on loopback,
// and points this process's Slurm commands at it. Its default partition runs
// nothing, and an array may have four tasks.
func startCluster(t *testing.T) {
	if os.Getenv("RICCATI_TEST_SLURM") == "" {
		t.Skip("starts Slurm's daemons: set RICCATI_TEST_SLURM=1, as root, with slurmctld, slurmd, slurm-client and munge installed")
	}
	host := loopbackHostname(t)
	// A socket's path must be short, which one from t.TempDir is not.
	dir, err := os.MkdirTemp("", "slurm")
	check(t, err)
	t.Cleanup(func() { os.RemoveAll(dir) })
	in := func(name string) string { return filepath.Join(dir, name) }
	ports := freePorts(t, 2)
	check(t, os.WriteFile(in("slurm.conf"), fmt.Appendf(nil, clusterConfig, dir, host, ports[0], ports[1]), 0o600))
	check(t, os.Mkdir(in("state"), 0o700))
	check(t, os.Mkdir(in("spool"), 0o700))
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "SLURM_") || strings.HasPrefix(name, "SBATCH_") {
			t.Setenv(name, "")
			os.Unsetenv(name)
		}
	}
	t.Setenv("SLURM_CONF", in("slurm.conf"))

	mustRun(t, "mungekey", "--create", "--keyfile", in("munge.key"))
	startDaemon(t, "munged", "-F", "-f", "--socket", in("munge.socket"), "--key-file", in("munge.key"),
		"--pid-file", in("munged.pid"), "--seed-file", in("munged.seed"), "--log-file", in("munged.log"))
	waitFor(t, "munged", func() bool { return exec.Command("munge", "--no-input", "--socket", in("munge.socket")).Run() == nil })
	startDaemon(t, "slurmctld", "-D")
	startDaemon(t, "slurmd", "-D", "-N", "n1")
	waitFor(t, "an idle node", func() bool {
		state, _ := exec.Command("sinfo", "--noheader", "--partition=work", "--format=%T").Output()
		return string(state) == "idle\n"
	})
	t.Cleanup(func() {
		mustRun(t, "scancel", "--user=root")
		waitForEmptyQueue(t)
	})
}

// loopbackHostname checks the address at which the daemons will listen.
func loopbackHostname(t *testing.T) string {
	host, err := os.Hostname()
	check(t, err)
	addresses, err := net.LookupIP(host)
	check(t, err)
	for _, address := range addresses {
		if address.To4() != nil && !address.IsLoopback() {
			t.Fatalf("Slurm would listen at %v, the address of %s; this test needs that name on loopback", address, host)
		}
	}
	host, _, _ = strings.Cut(host, ".")
	return host
}

func freePorts(t *testing.T, count int) (ports []int) {
	for range count {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		check(t, err)
		defer listener.Close()
		ports = append(ports, listener.Addr().(*net.TCPAddr).Port)
	}
	return ports
}

func startDaemon(t *testing.T, name string, args ...string) {
	var log strings.Builder
	daemon := exec.Command(name, args...)
	daemon.Stdout, daemon.Stderr, daemon.WaitDelay = &log, &log, 5*time.Second
	// Leave no daemon behind if the test is killed.
	daemon.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGTERM}
	check(t, daemon.Start())
	t.Cleanup(func() {
		daemon.Process.Signal(syscall.SIGTERM)
		defer time.AfterFunc(10*time.Second, func() { daemon.Process.Kill() }).Stop()
		daemon.Wait()
		if t.Failed() {
			t.Logf("%s:\n%s", name, &log)
		}
	})
}

func waitFor(t *testing.T, what string, ready func() bool) {
	t.Helper()
	for start := time.Now(); !ready(); time.Sleep(50 * time.Millisecond) {
		if time.Since(start) > 2*time.Minute {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func waitForEmptyQueue(t *testing.T) {
	t.Helper()
	waitFor(t, "an empty queue", func() bool { return mustRun(t, "squeue", "--all", "--noheader") == "" })
}

func mustRun(t *testing.T, name string, args ...string) string {
	t.Helper()
	output, err := exec.Command(name, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s", name, args, err, output)
	}
	return string(output)
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
