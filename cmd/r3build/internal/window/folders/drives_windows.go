package folders

import "golang.org/x/sys/windows"

func drives() (all []Folder) {
	present, _ := windows.GetLogicalDrives() // C: is offered in any case
	for letter := 'A'; letter <= 'Z'; letter++ {
		if present&(1<<(letter-'A')) != 0 || letter == 'C' {
			all = append(all, Folder{Name: string(letter) + ":", Path: string(letter) + `:\`})
		}
	}
	return all
}
