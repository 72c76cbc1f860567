package play

import "testing"

func TestOnlyAnOptionsValueIsQuoted(t *testing.T) {
	got := commandLine([]string{`C:\My Game\redMod.exe`, "deploy", `-root=C:\My Game`})
	if want := `"C:\My Game\redMod.exe" deploy -root="C:\My Game"`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
