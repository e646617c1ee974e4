package schema

import (
	"encoding"
	"fmt"
	"math"
	"math/big"
	"reflect"
	"regexp"
	"strconv"
	"strings"
)

func parse(into reflect.Value, text string, choices []string) error {
	text = strings.TrimSpace(text)
	switch {
	case isText(into):
		unmarshaler, _ := reflect.TypeAssert[encoding.TextUnmarshaler](into.Addr())
		return unmarshaler.UnmarshalText([]byte(text))
	case into.Kind() == reflect.Slice:
		return parseItems(into, text, choices)
	case into.Kind() == reflect.String:
		for _, choice := range choices {
			if strings.EqualFold(choice, text) {
				text = choice
			}
		}
		into.SetString(text)
	case into.Kind() == reflect.Bool:
		value, err := strconv.ParseBool(strings.ToLower(text))
		if err != nil {
			return fmt.Errorf("%q is neither true nor false", text)
		}
		into.SetBool(value)
	case into.CanFloat():
		value, err := strconv.ParseFloat(text, 64)
		if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
			return fmt.Errorf("%q is not a number", text)
		}
		into.SetFloat(value)
	case into.CanInt(), into.CanUint():
		return parseInteger(into, text)
	default:
		return fmt.Errorf("a setting cannot have type %s", into.Type())
	}
	return nil
}

func parseItems(into reflect.Value, text string, choices []string) error {
	if text == "" {
		return nil
	}
	for item := range strings.SplitSeq(text, ",") {
		value := reflect.New(into.Type().Elem()).Elem()
		if err := parse(value, item, choices); err != nil {
			return err
		}
		into.Set(reflect.Append(into, value))
	}
	return nil
}

var decimalPattern = regexp.MustCompile(`^[+-]?[0-9][0-9_]*(\.[0-9]*)?([eE]\+?[0-9]{1,2})?$`)

// parseInteger also takes "1e6" and "1_000_000", as people write large counts.
func parseInteger(into reflect.Value, text string) error {
	var value big.Rat
	if !decimalPattern.MatchString(text) {
		return fmt.Errorf("%q is not a whole number", text)
	}
	if _, ok := value.SetString(strings.ReplaceAll(text, "_", "")); !ok || !value.IsInt() {
		return fmt.Errorf("%q is not a whole number", text)
	}
	switch whole := value.Num(); {
	case into.CanInt() && whole.IsInt64() && !into.OverflowInt(whole.Int64()):
		into.SetInt(whole.Int64())
	case into.CanUint() && whole.IsUint64() && !into.OverflowUint(whole.Uint64()):
		into.SetUint(whole.Uint64())
	case whole.Sign() < 0:
		return fmt.Errorf("%q is below zero", text)
	default:
		return fmt.Errorf("%q is too large", text)
	}
	return nil
}

func format(value reflect.Value) string {
	if value.Kind() == reflect.Slice && !isText(value) {
		return strings.Join(formatItems(value), ",")
	}
	return fmt.Sprint(value.Interface())
}

func formatItems(list reflect.Value) []string {
	items := make([]string, list.Len())
	for i := range items {
		items[i] = format(list.Index(i))
	}
	return items
}
