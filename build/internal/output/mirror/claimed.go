package mirror

import "slices"

// Claimed lists the system's paths of the files that the record has for a target.
func (m *Mirror) Claimed(target string) (paths []string, _ error) {
	if err := m.record.load(); err != nil {
		return nil, err
	}
	for _, c := range m.record.claims {
		if c.Target == target && !c.isFolder() {
			paths = append(paths, m.Disk(c.Path))
		}
	}
	slices.Sort(paths)
	return paths, nil
}
