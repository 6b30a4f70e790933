name: Book

on:
  pull_request:
  push:
    branches: [main]
  workflow_dispatch:

permissions: {}

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  test:
    name: Build and test
    runs-on: ubuntu-latest
    timeout-minutes: 45
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: make book
      - name: Install Chromium
        run: .venv/bin/playwright install --with-deps chromium
      - name: Check for Firefox, which comes with the runner
        run: firefox --version
      - run: make pdf
      - run: make test
      - name: Keep the built book
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v7
        with:
          name: book
          path: _build/html
      - name: Hand the book to Pages
        if: github.ref == 'refs/heads/main'
        uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  versions:
    name: The package, on the ${{ matrix.name }} versions
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: lowest, python: "3.11", resolution: lowest-direct }
          - { name: newest, python: "3.x", resolution: highest }
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          check-latest: true
      - run: make versions RESOLUTION="$RESOLUTION"
        env:
          RESOLUTION: ${{ matrix.resolution }}

  deploy:
    name: Deploy to Pages
    if: github.ref == 'refs/heads/main'
    needs: test
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      pages: write # to publish
      id-token: write # to prove where the site came from
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
