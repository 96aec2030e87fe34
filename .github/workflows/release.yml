# Tests on Linux, Windows and macOS, and builds the wheels and the binaries as artifacts. It publishes nothing.
name: Test and build

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  checks:
    runs-on: ubuntu-latest
    env:
      CHROMIUM: /usr/bin/google-chrome
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: .ci/run

  oldest-rust:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.88 --profile minimal
      - run: cargo +1.88 check --locked --workspace --all-targets

  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - run: cargo test --locked

  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.10"
      - name: Build the binary, and run it
        run: |
          cargo install --locked --path crates/orebound --root dist
          cp LICENSE THIRD_PARTY_LICENSES.txt dist/bin
          dist/bin/orebound solve instances/demo_phases.toml --out out/binary
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --out wheels
          manylinux: "2_28"
      - name: Install the wheel, and run it
        run: |
          python -m pip install wheels/*.whl
          python -m orebound solve instances/demo_phases.toml --out out/wheel
      - uses: actions/upload-artifact@v4
        with:
          name: orebound-${{ runner.os }}-${{ runner.arch }}
          path: |
            dist/bin
            wheels
