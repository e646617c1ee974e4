package compat

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

var (
	// listedWord also matches what is no command, such as a study.
	listedWord = regexp.MustCompile(`(?m)^  ([a-z][\w-]*) +\S`)
	flagLine   = regexp.MustCompile(`(?m)^  (?:-(\w), |    )--([\w-]+)( \S+)?  `)
)

// listCommands reads the help of a command, and of all below it. So hidden ones are not promised.
func listCommands(help func(args []string) string, path ...string) (found facts) {
	text, command := help(append(slices.Clone(path), "--help")), strings.Join(append([]string{"hmsim"}, path...), " ")
	_, usage, _ := strings.Cut(text, "Usage:\n  ")
	if !strings.HasPrefix(strings.Replace(usage, "\n", " ", 1), command+" ") {
		return nil
	}
	found.add("%s", command)
	_, flags, _ := strings.Cut(usage, "Flags:\n")
	for _, match := range flagLine.FindAllStringSubmatch(flags, -1) {
		short, long, takes := match[1], match[2], "a value"
		if match[3] == "" || strings.Contains(match[3], "[=") {
			takes = "no value"
		}
		if found.add("%s --%s takes %s", command, long, takes); short != "" {
			found.add("%s --%s is also -%s", command, long, short)
		}
	}
	for _, match := range listedWord.FindAllStringSubmatch(usage, -1) {
		found = append(found, listCommands(help, append(slices.Clone(path), match[1])...)...)
	}
	return found
}

func TestCommandsAndFlags(t *testing.T) {
	promised(t, "commands", listCommands(func(args []string) string {
		text, _ := try(t, args...)
		return string(text)
	}))
}

func TestChangesToCommandsAreJudged(t *testing.T) {
	list := func(change func(leaf *cobra.Command)) facts {
		return listCommands(func(args []string) string {
			root, group := &cobra.Command{Use: "hmsim"}, &cobra.Command{Use: "trace", Short: "group"}
			leaf := &cobra.Command{Use: "info FILE", Short: "leaf", Example: "  hmsim trace info x", Run: func(*cobra.Command, []string) {}}
			leaf.Flags().BoolP("json", "j", false, "print JSON")
			leaf.Flags().String("limit", "", "at most `N`")
			root.AddCommand(group)
			group.AddCommand(leaf)
			change(leaf)
			var text strings.Builder
			root.SetArgs(args)
			root.SetOut(&text)
			root.SetErr(&text)
			_ = root.Execute()
			return text.String()
		})
	}
	before := list(func(*cobra.Command) {})
	for name, c := range map[string]struct {
		change func(*cobra.Command)
		want   error
	}{
		"command renamed":   {func(c *cobra.Command) { c.Use = "describe FILE" }, errBroken},
		"command removed":   {func(c *cobra.Command) { c.Parent().RemoveCommand(c) }, errBroken},
		"flag hidden":       {func(c *cobra.Command) { c.Flag("limit").Hidden = true }, errBroken},
		"flag renamed":      {func(c *cobra.Command) { c.Flag("limit").Name = "most" }, errBroken},
		"shorthand removed": {func(c *cobra.Command) { c.Flag("json").Shorthand = "" }, errBroken},
		"value needed":      {func(c *cobra.Command) { c.Flag("json").Value, c.Flag("json").NoOptDefVal = c.Flag("limit").Value, "" }, errBroken},
		"flag added":        {func(c *cobra.Command) { c.Flags().Int("skip", 0, "leave out") }, errUnrecorded},
		"help reworded":     {func(c *cobra.Command) { c.Short, c.Flag("limit").Usage = "other", "up to `COUNT`" }, nil},
	} {
		if err := judge(t, before, list(c.change)); !errors.Is(err, c.want) {
			t.Errorf("%s: %v; want %v", name, err, c.want)
		}
	}
}
