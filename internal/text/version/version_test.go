package version

import (
	"cmp"
	"testing"
)

func TestOrder(t *testing.T) {
	ordered := []string{"0.0.0.1.9", "0.0.0.1.10", "0.1.0", "1.0.0-alpha", "1.0.0-beta.2", "1.0.0-beta.11", "1.0.0", "1.0.0+a", "1.9.0", "1.10.0"}
	for i, a := range ordered {
		if err := Check(a); err != nil {
			t.Error(err)
		}
		for j, b := range ordered {
			if Compare(a, b) != cmp.Compare(i, j) {
				t.Errorf("%s and %s are out of order", a, b)
			}
		}
	}
}

func TestCheckRefuses(t *testing.T) {
	for _, v := range []string{"", "1", "1.2", "v1.2.0", "1.2.0 ", "0.0.0./../x", "../1.0.0"} {
		if Check(v) == nil {
			t.Errorf("%q passes", v)
		}
	}
}

func TestFromTag(t *testing.T) {
	for _, tag := range []string{"1.2.0", "v1.2.0", "V1.2.0", "refs/tags/v1.2.0"} {
		if got := FromTag(tag); got != "1.2.0" {
			t.Errorf("%s gives %s", tag, got)
		}
	}
}

func TestLooseOrder(t *testing.T) {
	ordered := []string{
		"0.0.0.7", "0.9", "1", "1.2-beta.2", "1.2.0-beta.11", "1.2", "1.2.0", "1.2a", "1.2b", "1.2.3", "1.2.3.4", "1.2.3.10",
		"1.10", "2026.01.05", "2026.1.6", "2026.10.01", "99999999999999999999.0",
	}
	for i, a := range ordered {
		if err := CheckLoose(a); err != nil {
			t.Error(err)
		}
		for j, b := range ordered {
			if Compare(a, b) != cmp.Compare(i, j) {
				t.Errorf("%s and %s are out of order", a, b)
			}
		}
	}
}

func TestCheckLooseRefuses(t *testing.T) {
	for _, v := range []string{"", "latest", "v1.2", "1.2 ", "1..2", "1.", "1.2-a.", "1,2", "1.2/3", "0.0.0./../x"} {
		if CheckLoose(v) == nil {
			t.Errorf("%q passes", v)
		}
	}
}

func TestIsPrerelease(t *testing.T) {
	for v, want := range map[string]bool{"1.2.0-rc.1": true, "1.2-beta": true, "1.2b": false, "1.2beta": true, "2.0_RC1": true, "1.2prefix": false, "1.2.0+a-b": false, "0.0.0.1-a": false} {
		if IsPrerelease(v) != want {
			t.Errorf("%s: want %t", v, want)
		}
	}
}
