package mirror

import (
	"path/filepath"

	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/sys/parallel"
)

// stage writes each missing item under a temporary name.
func (p *pass) stage() error {
	if len(p.writes) == 0 {
		return nil
	}
	dir := p.stagingFolder()
	if first := p.writes[0]; first.Opaque && p.Private {
		// An archive is too large to be written twice, should its folder turn out to
		// be on another volume.
		dir = p.nearestFolder(filepath.Dir(p.Disk(first.path)))
		p.sweepOnce(dir)
	}
	return parallel.Do(p.ctx, p.Jobs, len(p.writes), func(i int) error { return p.stageIn(dir, p.writes[i]) })
}

func (p *pass) stageIn(dir string, w *write) error {
	stage := w.Stage
	if w.File != nil {
		stage = StageWith(w.File.CopyTo)
	}
	staged, err := stage(p.ctx, dir, p.Disk(w.path))
	if err != nil {
		return err
	}
	w.staged = staged
	if err := staged.Close(); err != nil {
		return err
	}
	if w.Executable {
		safefile.MakeExecutable(staged.Name())
	}
	if w.Opaque {
		safefile.Backdate(staged.Name())
	}
	return nil
}
