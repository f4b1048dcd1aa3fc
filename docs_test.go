package teletraffic_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func manualPages(t *testing.T) map[string]string {
	names, err := filepath.Glob("docs/*.md")
	if err != nil {
		t.Fatal(err)
	}
	pages := map[string]string{}
	for _, name := range append(names, "README.md") {
		text, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		pages[name] = strings.ReplaceAll(string(text), "\r\n", "\n")
	}
	return pages
}

// TestProgramsInTheManual runs each whole program, and compares its output with
// the block that follows it.
func TestProgramsInTheManual(t *testing.T) {
	program := regexp.MustCompile("(?s)```go\n(package main\n.*?)```\n\n```\n(.*?)```")
	pages := manualPages(t)
	if !program.MatchString(pages["README.md"]) {
		t.Error("the README has no program")
	}
	for name, text := range pages {
		for _, match := range program.FindAllStringSubmatch(text, -1) {
			source := filepath.Join(t.TempDir(), "main.go")
			if err := os.WriteFile(source, []byte(match[1]), 0o644); err != nil {
				t.Fatal(err)
			}
			run := exec.CommandContext(t.Context(), "go", "run", source)
			var complaints strings.Builder
			run.Stderr = &complaints
			if got, err := run.Output(); err != nil || string(got) != match[2] {
				t.Errorf("%s: error %v %s, output:\n%s\nwant:\n%s", name, err, &complaints, got, match[2])
			}
		}
	}
}

func TestLinksInTheManual(t *testing.T) {
	link := regexp.MustCompile(`(?:\]\(|src=")([^)"#:]*)(?:#([^)"]*))?[)"]`)
	heading, punctuation := regexp.MustCompile(`(?m)^#+ (.*)$`), regexp.MustCompile(`[^\pL\pN -]`)
	code := regexp.MustCompile("(?ms)```.*?```|`[^`\n]*`|^    [^\n]*")
	pages := manualPages(t)
	for name, text := range pages {
		for _, match := range link.FindAllStringSubmatch(code.ReplaceAllString(text, ""), -1) {
			target, anchor := name, match[2]
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(name), match[1])
			}
			_, err := os.Stat(target)
			found := anchor == ""
			for _, h := range heading.FindAllStringSubmatch(pages[target], -1) {
				found = found || anchor == strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-")
			}
			if err != nil || !found {
				t.Errorf("%s: broken link %s", name, match[0])
			}
		}
	}
}
