# A mod's workflow uses this after it has checked the mod out. r3build init --ci writes
# such a workflow, and docs/publishing.md explains it.
name: r3build
description: Builds a game mod on a branch, and releases and publishes it on a tag.

inputs:
  directory:
    description: The folder that holds r3build.toml.
    default: .
  cache:
    description: The project's cache, from that folder.
    default: .r3build
  repository:
    description: The repository whose releases the deltas are made from, as owner/name.
    default: ${{ github.repository }}
  github-token:
    description: A token that may write the repository's contents.
    default: ${{ github.token }}
  nexus-key:
    description: The author's key for Nexus Mods.
  signing-key:
    description: The text of r3build.key, to sign releases.
  signing-password:
    description: The password of that key, if it has one.
  kraken-url:
    description: An address that downloads the author's Kraken library for Linux, for .archive files.
  kraken-sha256:
    description: The SHA-256 of that library. It is not loaded unless it matches.

runs:
  using: composite
  steps:
    - uses: actions/setup-go@v6
      with:
        go-version-file: ${{ github.action_path }}/go.mod
        cache: false

    # The program is built from the action's own commit, so pinning one pins the other.
    - name: Install r3build
      shell: bash
      run: |
        go -C "$GITHUB_ACTION_PATH" build -buildvcs=false -o "$RUNNER_TEMP/r3build/" ./cmd/r3build
        echo "$RUNNER_TEMP/r3build" >>"$GITHUB_PATH"

    - name: Get the Kraken library
      if: inputs.kraken-url != ''
      shell: bash
      env:
        URL: ${{ inputs.kraken-url }}
        SHA256: ${{ inputs.kraken-sha256 }}
      run: |
        library=$RUNNER_TEMP/libkraken.so
        curl --fail --silent --show-error --location --retry 3 --output "$library" --url "$URL"
        found=$(sha256sum <"$library" | cut -c 1-64)
        wanted=$(tr -d '[:space:]' <<<"${SHA256,,}")
        if [[ $found != "$wanted" ]]; then
          rm "$library"
          echo "::error::The Kraken library was not loaded, as its SHA-256 is not the one that you gave. Check that the address downloads the file itself, and that the SHA-256 is that of your own copy."
          exit 1
        fi
        echo "R3BUILD_KRAKEN=$library" >>"$GITHUB_ENV"

    - uses: actions/cache@v5
      with:
        path: ${{ github.workspace }}/${{ inputs.directory != '.' && format('{0}/', inputs.directory) || '' }}${{ inputs.cache }}
        key: r3build-${{ inputs.directory }}-${{ github.sha }}
        restore-keys: r3build-${{ inputs.directory }}-

    - name: Build
      if: github.ref_type != 'tag'
      shell: bash
      working-directory: ${{ inputs.directory }}
      run: r3build build --profile release

    - name: Release
      if: github.ref_type == 'tag'
      shell: bash
      working-directory: ${{ inputs.directory }}
      env:
        REPOSITORY: ${{ inputs.repository }}
        GH_TOKEN: ${{ inputs.github-token }}
        R3BUILD_SIGNING_KEY: ${{ inputs.signing-key }}
        R3BUILD_SIGNING_PASSWORD: ${{ inputs.signing-password }}
      run: |
        # With the commit's date, a second run makes the same bytes.
        SOURCE_DATE_EPOCH=$(git log -1 --format=%ct)
        export SOURCE_DATE_EPOCH
        r3build release --version "$GITHUB_REF_NAME" --from "github:$REPOSITORY"

    # This tells a second run what the first has sent to Nexus Mods.
    - uses: actions/cache/restore@v5
      if: github.ref_type == 'tag'
      with:
        path: ${{ github.workspace }}/${{ inputs.directory != '.' && format('{0}/', inputs.directory) || '' }}.r3build-published
        key: published-${{ inputs.directory }}-${{ github.run_id }}-${{ github.run_attempt }}
        restore-keys: published-${{ inputs.directory }}-

    - name: Publish
      if: github.ref_type == 'tag'
      shell: bash
      working-directory: ${{ inputs.directory }}
      env:
        GH_TOKEN: ${{ inputs.github-token }}
        NEXUSMODS_API_KEY: ${{ inputs.nexus-key }}
        R3BUILD_SIGNING_KEY: ${{ inputs.signing-key }}
        R3BUILD_SIGNING_PASSWORD: ${{ inputs.signing-password }}
      run: r3build publish --version "$GITHUB_REF_NAME"

    - uses: actions/cache/save@v5
      if: always() && github.ref_type == 'tag'
      with:
        path: ${{ github.workspace }}/${{ inputs.directory != '.' && format('{0}/', inputs.directory) || '' }}.r3build-published
        key: published-${{ inputs.directory }}-${{ github.run_id }}-${{ github.run_attempt }}
