package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ecgpipe/ecgpipe/internal/text"
)

// checkedValue is a flag whose text is checked as it is parsed, so that a wrong one is refused before any work.
type checkedValue struct {
	kind, text string
	set        func(string) error
}

func (v *checkedValue) Type() string   { return v.kind }
func (v *checkedValue) String() string { return v.text }

func (v *checkedValue) Set(value string) error {
	v.text = value
	return v.set(value)
}

// checkedFlag adds a flag; shown is the default that the help displays, and suggestions serve shell completion.
func checkedFlag(cmd *cobra.Command, name, kind, shown, usage string, set func(string) error, suggestions ...string) {
	cmd.Flags().Var(&checkedValue{kind, shown, set}, name, usage)
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(suggestions, cobra.ShellCompDirectiveNoFileComp))
}

func choiceFlag(cmd *cobra.Command, target *string, name, usage string, valid ...string) {
	checkedFlag(cmd, name, strings.Join(valid, "|"), *target, usage, func(value string) error {
		*target = strings.ToLower(value)
		return requireOneOf(*target, valid)
	}, valid...)
}

func requireOneOf(value string, valid []string) error {
	if !slices.Contains(valid, value) {
		return fmt.Errorf("valid: %s", strings.Join(valid, ", "))
	}
	return nil
}

// bounds is the range of a numeric flag, ends included.
type bounds struct{ low, high float64 }

func (b bounds) String() string { return "from " + text.Number(b.low) + " to " + text.Number(b.high) }

func (b bounds) parse(value string) (float64, error) {
	number, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(value), "−", "-", 1), 64)
	if err != nil || !(number >= b.low && number <= b.high) {
		return 0, fmt.Errorf("%q is not a number %v", value, b)
	}
	return number + 0, nil // +0 turns −0 into 0
}

// maxListLength bounds the tensors and rows that a flag can ask for.
const maxListLength = 100

func (b bounds) parseList(value string) ([]float64, error) {
	var numbers []float64
	for _, item := range splitList(value) {
		number, err := b.parse(item)
		if err != nil {
			return nil, err
		}
		if slices.Contains(numbers, number) {
			return nil, fmt.Errorf("%s is given twice", item)
		}
		numbers = append(numbers, number)
	}
	if len(numbers) > maxListLength {
		return nil, fmt.Errorf("at most %d values", maxListLength)
	}
	return numbers, nil
}

func numberFlag[T int | float64](cmd *cobra.Command, target *T, name, kind string, valid bounds, usage string) {
	checkedFlag(cmd, name, kind, text.Number(float64(*target)), usage, func(value string) error {
		return parseNumber(target, value, valid)
	})
}

func parseNumber[T int | float64](target *T, value string, valid bounds) error {
	number, err := valid.parse(value)
	if *target = T(number); err == nil && float64(*target) != number {
		return errors.New("want a whole number " + valid.String())
	}
	return err
}

func splitList(value string) []string {
	items := strings.Split(value, ",")
	for i := range items {
		items[i] = strings.TrimSpace(items[i])
	}
	return items
}

func joinNumbers(numbers []float64) string {
	items := make([]string, len(numbers))
	for i, number := range numbers {
		items[i] = text.Number(number)
	}
	return strings.Join(items, ",")
}
