version: "2"
run:
  build-tags: [long]
linters:
  default: standard
  enable: [bodyclose, copyloopvar, errorlint, gocritic, intrange, nilerr, nolintlint, revive, unconvert, usestdlibvars, usetesting]
  settings:
    errcheck:
      # Files that are written are closed through safefile, which is checked.
      exclude-functions: [(*os.File).Close, golang.org/x/sys/windows.CloseHandle]
  exclusions:
    presets: [std-error-handling]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
