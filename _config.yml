title: Power Narrowing
author: the contributors to this book
project: Power Narrowing
copyright: ""
only_build_toc_files: true
exclude_patterns: [".*", ".*/**", _build, dist]

execute:
  execute_notebooks: inline # {eval} needs inline
  timeout: 300
  raise_on_error: true
  stderr_output: remove # _ext/book_kernels.py reports it, and fails the build
  eval_regex: ".+" # allows f-strings

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

html:
  extra_footer: >-
    <p>An independent companion to <em>Coherent excitation of a two-state system by a Lorentzian
    field</em> by Aida Shiroyan, Genko S. Vasilev and Nikolay V. Vitanov, who are not the authors
    of this book. Its figures and results are computed each time it is built.</p>

latex:
  use_jupyterbook_latex: false

bibtex_bibfiles: [chapters/references.bib]

# The repository's address is found at build time, by _ext/book_links.py.
sphinx:
  recursive_update: true
  local_extensions:
    book_build: _ext
    book_kernels: _ext
    book_references: _ext
    book_api: _ext
    book_anchors: _ext
    book_maths: _ext
    book_equations: _ext
    book_figures: _ext
    book_solutions: _ext
    book_search: _ext
    book_links: _ext
    book_assets: _ext
    book_downloads: _ext
  config:
    language: en
    nitpicky: true
    math_numfig: false # _ext/book_maths.py gives the numbers
    default_role: code
    autodoc_typehints: none
    autodoc_member_order: bysource
    autodoc_preserve_defaults: true
    bibtex_default_style: plain
    bibtex_cite_id: "cite-{key}" # or a new record would shift the anchors of the others
    myst_heading_anchors: 3
    nb_code_prompt_show: Show the check # on a hide-cell that is no part of a solution
    nb_code_prompt_hide: Hide the check
    nb_ipywidgets_js: {}
    nb_mime_priority_overrides: [[html, text/html, 0]]
    nb_render_markdown_format: myst
    mathjax3_config:
      options: { enableMenu: false } # the menu would load files that the site leaves out
    html_context: { default_mode: auto }
    html_theme_options:
      logo: { text: Power Narrowing, alt_text: "" }
      navbar_persistent: [] # or there are two search bars
      footer_content_items: [extra-footer.html]
      use_fullscreen_button: false
      pygments_light_style: a11y-high-contrast-light
      pygments_dark_style: a11y-high-contrast-dark
