# Tests on the three systems, and builds a download for each. A tag such as v0.2.0 makes a draft release of them.
name: Build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The oldest runner, since a program needs a C library as new as the one that it was built with.
          - { system: linux, runner: ubuntu-22.04 }
          - { system: macos, runner: macos-latest }
          - { system: windows, runner: windows-latest }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    steps:
      - name: Keep the fixtures' line ends
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - run: rustup update stable --no-self-update
      - run: cargo test --locked
      - name: Test Illustrator's script against its mock
        run: cargo test --locked --test commands -- --ignored install::the_script

      - name: Build for Linux
        if: matrix.system == 'linux'
        run: |
          cargo build --locked --release
          mkdir metroink
          cp target/release/metroink metroink/
          cp .github/download/install.sh metroink/Install.sh
      - name: Build for both kinds of Mac
        if: matrix.system == 'macos'
        run: |
          rustup target add aarch64-apple-darwin x86_64-apple-darwin
          cargo build --locked --release --target aarch64-apple-darwin --target x86_64-apple-darwin
          mkdir metroink
          lipo -create -output metroink/metroink target/{aarch64,x86_64}-apple-darwin/release/metroink
          cp .github/download/install.sh metroink/Install.command
      - name: Build for Windows, with the C library in it
        if: matrix.system == 'windows'
        env:
          RUSTFLAGS: -C target-feature=+crt-static
        run: |
          cargo build --locked --release
          mkdir metroink
          cp target/release/metroink.exe .github/download/Install.cmd metroink/

      - name: Add an example and the manual, and pack
        env:
          SYSTEM: ${{ matrix.system }}
        run: |
          metroink/metroink new metroink/Example.svg
          metroink/metroink solve metroink/Example.svg
          rm -r metroink/.metroink-history
          cp -r README.md CHANGELOG.md LICENSE-* docs metroink/
          if [ "$SYSTEM" = windows ]; then
            7z a "metroink-$SYSTEM.zip" metroink
          else
            zip -r "metroink-$SYSTEM.zip" metroink
          fi
      - uses: actions/upload-artifact@v4
        with:
          name: metroink-${{ matrix.system }}
          path: metroink-*.zip
          if-no-files-found: error

  release:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - env:
          GH_TOKEN: ${{ github.token }}
        run: gh release create "$GITHUB_REF_NAME" ./*.zip --repo "$GITHUB_REPOSITORY" --draft --notes "See CHANGELOG.md in the download."
