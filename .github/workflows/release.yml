# Builds the downloads for Linux, Windows and macOS, and attaches them to a draft release.
# This workflow has not been run yet. The macOS program has never been built or started.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  linux:
    # The program needs a C library at least as new as the one that it is built with.
    runs-on: ubuntu-22.04
    steps:
      - uses: actions/checkout@v4
      - run: rustup default 1.95.0
      - run: sudo apt-get update && sudo apt-get install -y dpkg-dev jq lowdown
      - run: cargo test --locked --release --test cli
      - run: scripts/package-linux
      - uses: actions/upload-artifact@v4
        with:
          name: linux
          path: target/packages/*

  windows:
    # The script builds on Debian, and tests the program under Wine.
    runs-on: ubuntu-latest
    container: debian:bookworm
    steps:
      - run: |
          apt-get update
          apt-get install -y --no-install-recommends ca-certificates git gcc libc6-dev rustc-web cargo-web \
            rust-web-src gcc-mingw-w64-x86-64 wine64 wine zip jq librsvg2-bin imagemagick xvfb xdotool \
            libgl1 libegl1 libgl1-mesa-dri
      - uses: actions/checkout@v4
      - run: scripts/package-windows
      - uses: actions/upload-artifact@v4
        with:
          name: windows
          path: target/packages/*

  macos:
    runs-on: macos-latest
    steps:
      - uses: actions/checkout@v4
      - run: rustup default 1.95.0
      - run: cargo test --locked --release --test cli
      - name: Pack the program with its licences
        run: |
          name=sharpwave-$(target/release/sharpwave --version | cut -d ' ' -f 2)-macos-$(uname -m)
          mkdir -p "$name" target/packages
          cp target/release/sharpwave "$name"
          tail -n +1 LICENSE-MIT LICENSE-APACHE assets/fonts/LICENSE.txt >"$name/licences.txt"
          scripts/crate-licences "$(rustc --print host-tuple)" >"$name/third-party-licences.txt"
          tar -czf "target/packages/$name.tar.gz" "$name"
      - uses: actions/upload-artifact@v4
        with:
          name: macos
          path: target/packages/*

  release:
    if: github.ref_type == 'tag'
    needs: [linux, windows, macos]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: packages
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --draft --repo "$GITHUB_REPOSITORY" packages/*
        env:
          GH_TOKEN: ${{ github.token }}
