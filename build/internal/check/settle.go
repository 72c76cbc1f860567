package check

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/pattern"
	"github.com/r3build/r3build/internal/game/checkup"
	"github.com/r3build/r3build/internal/sys/sorting"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/manifest"
)

// A finding comes with the choices of the player who would meet it.
type finding struct {
	checkup.Finding
	variant, addOn string
}

// settle leaves out what is turned off, and returns one diagnostic for each cause, the
// most serious first.
func (c *Checker) settle(findings []finding) []diag.Diagnostic {
	isOff := Switches(c.config)
	findings = slices.DeleteFunc(findings, func(f finding) bool { return isOff(f.Diagnostic) })
	sorting.Stable(findings, func(a, b finding) int { return compare(a.Diagnostic, b.Diagnostic) })
	var causes []string
	groups := make(map[string][]finding)
	for _, f := range findings {
		cause := f.Code + " " + f.Cause
		if f.Cause == "" {
			cause += fmt.Sprint(f.File, f.Line, f.Message)
		}
		if groups[cause] == nil {
			causes = append(causes, cause)
		}
		groups[cause] = append(groups[cause], f)
	}
	settled := make([]diag.Diagnostic, len(causes))
	for i, cause := range causes {
		settled[i] = merge(groups[cause], c.choicesWith(groups[cause]))
		if c.game == nil && settled[i].Severity == diag.Error {
			settled[i].Severity = diag.Warning // without a game, nothing is certain
		}
	}
	return settled
}

// choicesWith says which choices have a problem, unless all do.
func (c *Checker) choicesWith(group []finding) (words string) {
	var variants, addOns []string
	for _, f := range group {
		variants, addOns = append(variants, f.variant), append(addOns, f.addOn)
	}
	slices.Sort(variants)
	slices.Sort(addOns)
	variants, addOns = slices.Compact(variants), slices.Compact(addOns)
	isSpared := func(choice *manifest.Choice) bool {
		return choice.Kind == manifest.Variant && !slices.Contains(variants, choice.Name)
	}
	if variants[0] != "" && slices.ContainsFunc(c.config.Choices, isSpared) {
		words = ", in the variant " + human.Either(variants)
	}
	if addOns[0] != "" {
		words += ", with the add-on " + human.Either(addOns)
	}
	return words
}

// Sort puts the most serious first, and returns the list.
func Sort(all []diag.Diagnostic) []diag.Diagnostic {
	sorting.Stable(all, compare)
	return all
}

func compare(a, b diag.Diagnostic) int {
	order := []diag.Severity{diag.Error, diag.Warning, diag.Note}
	return cmp.Or(slices.Index(order, a.Severity)-slices.Index(order, b.Severity),
		strings.Compare(a.File, b.File), a.Line-b.Line, a.Column-b.Column, strings.Compare(a.Message, b.Message))
}

// merge returns the first of some sorted diagnostics, with a word on the others.
func merge(group []finding, choices string) diag.Diagnostic {
	group = slices.CompactFunc(group, func(a, b finding) bool { return compare(a.Diagnostic, b.Diagnostic) == 0 })
	first := group[0].Diagnostic
	first.Message += choices
	if len(group) == 1 {
		return first
	}
	var files, others []string
	for _, d := range group {
		files = append(files, d.File)
	}
	files = slices.Compact(files)
	for _, file := range files[1:] {
		others = append(others, filepath.Base(file))
	}
	if len(others) == 0 {
		first.Message += fmt.Sprintf(" (and %d more like it in this file)", len(group)-1)
		return first
	}
	first.Message += fmt.Sprintf(" (and %d more like it, in %s)", len(group)-1, human.Some(others, 3))
	first.Paths = files
	return first
}

// Switches returns a function that reports whether the [check] table turns a diagnostic off.
func Switches(config *manifest.Config) (isOff func(diag.Diagnostic) bool) {
	places := make(map[string]pattern.List)
	for code, patterns := range config.Check.OffFor {
		places[code], _ = pattern.Compile(patterns) // loading the configuration has checked them
	}
	return func(d diag.Diagnostic) bool {
		if slices.Contains(config.Check.Off, d.Code) {
			return true
		}
		if places[d.Code] == nil {
			return false
		}
		relative, err := filepath.Rel(config.Dir(), d.File)
		return err == nil && places[d.Code].Selects(filepath.ToSlash(relative))
	}
}

// Count returns how many of some diagnostics have a severity.
func Count(all []diag.Diagnostic, severity diag.Severity) (n int) {
	for _, d := range all {
		if d.Severity == severity {
			n++
		}
	}
	return n
}

// Lacking returns the diagnostics of one list that another lacks. A problem stays the same
// when lines are added above it.
func Lacking(list, other []diag.Diagnostic) (lacking []diag.Diagnostic) {
	key := func(d diag.Diagnostic) [3]string { return [3]string{d.Code, d.File, d.Message} }
	known := make(map[[3]string]int)
	for _, d := range other {
		known[key(d)]++
	}
	for _, d := range list {
		known[key(d)]--
		if known[key(d)] < 0 {
			lacking = append(lacking, d)
		}
	}
	return lacking
}
