package machine

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"
	"runtime/debug"
	"sync"
)

// commit is set by the Makefile with -X, for builds that Go does not stamp.
var commit string

// Commit returns the commit that this binary was built from, with "-dirty" after
// it if the checkout had changes, or nothing if the build did not record it.
func Commit() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return commit
	}
	settings := map[string]string{}
	for _, s := range info.Settings {
		settings[s.Key] = s.Value
	}
	switch revision := settings["vcs.revision"]; {
	case revision == "":
		return commit
	case settings["vcs.modified"] == "true":
		return revision + "-dirty"
	default:
		return revision
	}
}

// Build returns a digest of the running executable, which tells builds apart
// whether or not they know their commit.
var Build = sync.OnceValues(func() (string, error) {
	// On Linux this is the running file even if a new build has taken its name.
	digest, err := Digest("/proc/self/exe")
	if err == nil {
		return digest, nil
	}
	path, err := os.Executable()
	if err != nil {
		return "", err
	}
	return Digest(path)
})

// Digest returns the first 12 hexadecimal digits of a file's SHA-256.
func Digest(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return "", err
	}
	return hex.EncodeToString(hash.Sum(nil)[:6]), nil
}
