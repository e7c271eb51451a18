package slurm

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// directive is one option of sbatch, with its value in the same word or the next.
type directive []string

func option[T int | string](name string, value T) directive {
	return directive{fmt.Sprintf("--%s=%v", name, value)}
}

// longNames has the short options that this package must recognise.
var longNames = map[string]string{
	"a": "array", "B": "extra-node-info", "c": "cpus-per-task", "d": "dependency", "D": "chdir", "h": "help", "J": "job-name",
	"n": "ntasks", "N": "nodes", "o": "output", "Q": "quiet", "t": "time", "V": "version", "W": "wait",
}

// name returns the option's long name, without dashes or value.
func (d directive) name() string {
	if long, ok := strings.CutPrefix(d[0], "--"); ok {
		name, _, _ := strings.Cut(long, "=")
		return name
	}
	return longNames[d[0][1:2]]
}

// reserved gives the reason for each option that would break a submission.
var reserved = map[string]string{
	"array":     "the array follows from --tasks and --max-running",
	"chdir":     "the jobs run in the run folder",
	"wrap":      "it would replace the sweep",
	"wait":      "the report job could not be submitted meanwhile",
	"quiet":     "the report job needs the array's job ID",
	"test-only": "it submits nothing; pipe --dry-run into sbatch --test-only",
	"help":      "it submits nothing",
	"usage":     "it submits nothing",
	"version":   "it submits nothing",
}

func parseDirectives(words []string) ([]directive, error) {
	var directives []directive
	for _, word := range words {
		if err := checkOneLine("the sbatch option", word); err != nil {
			return nil, err
		}
		last := len(directives) - 1
		switch {
		case strings.HasPrefix(word, "-") && strings.Trim(word, "-") != "":
			d := directive{word}
			if reason, ok := reserved[d.name()]; ok {
				return nil, fmt.Errorf("the sbatch option %s cannot be passed on: %s", word, reason)
			}
			directives = append(directives, d)
		case last >= 0 && len(directives[last]) == 1 && !strings.Contains(directives[last][0], "="):
			directives[last] = append(directives[last], word)
		default:
			return nil, fmt.Errorf("%q is neither an sbatch option nor the value of one", word)
		}
	}
	return directives, nil
}

// checkOneLine refuses what no quoting can keep inside an #SBATCH line.
func checkOneLine(what, text string) error {
	if strings.ContainsFunc(text, unicode.IsControl) {
		return fmt.Errorf("%s %q has a line break or another control character, which a batch script cannot hold", what, text)
	}
	return nil
}

func without(directives []directive, names ...string) []directive {
	return slices.DeleteFunc(slices.Clone(directives), func(d directive) bool { return slices.Contains(names, d.name()) })
}

// rivals lists, for a derived option, the others that sbatch refuses beside it.
var rivals = map[string][]string{
	"mem":  {"mem-per-cpu", "mem-per-gpu"},
	"hint": {"threads-per-core", "ntasks-per-core", "extra-node-info"},
}

// overlay returns the given directives after the derived ones that they leave open.
func overlay(derived, given []directive) []directive {
	open := slices.DeleteFunc(slices.Clone(derived), func(d directive) bool {
		return slices.ContainsFunc(given, func(g directive) bool {
			return g.name() == d.name() || slices.Contains(rivals[d.name()], g.name())
		})
	})
	return append(open, given...)
}

var plainWord = regexp.MustCompile(`^[\w%+,./:=@-]+$`)

// line quotes for sbatch, which splits the line itself and expands nothing.
func (d directive) line() string {
	line := "#SBATCH"
	for _, word := range d {
		if !plainWord.MatchString(word) {
			name := ""
			if i := strings.Index(word, "="); i > 0 && plainWord.MatchString(word[:i]) {
				name, word = word[:i+1], word[i+1:]
			}
			word = name + `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(word) + `"`
		}
		line += " " + word
	}
	return line
}

func shellQuote(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
