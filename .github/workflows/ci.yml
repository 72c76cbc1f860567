# Checks each change, and packages r3build on a tag such as v1.2.0.
name: CI

on:
  push:
    branches: [main]
    tags: ["v[0-9]*"]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-go@v6
        with:
          go-version-file: go.mod
      - run: .ci/run

  windows:
    runs-on: windows-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-go@v6
        with:
          go-version-file: go.mod
      - run: go test -short -timeout 45m ./...

  package:
    if: github.ref_type == 'tag'
    needs: [checks, windows]
    # The Linux program needs a glibc as new as its builder's, so this is the oldest runner.
    runs-on: ubuntu-22.04
    timeout-minutes: 30
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-go@v6
        with:
          go-version-file: go.mod
          cache: false
      - name: Package
        run: |
          sudo apt-get update -q
          sudo apt-get install -qy --no-install-recommends gcc-mingw-w64-x86-64-win32
          .ci/package "$GITHUB_REF_NAME" "$RUNNER_TEMP/archives"
      - name: Leave a draft of the release
        env:
          GH_TOKEN: ${{ github.token }}
        run: gh release create "$GITHUB_REF_NAME" "$RUNNER_TEMP"/archives/* --draft --verify-tag --generate-notes
