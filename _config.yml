title: Optimal control under G-expectation
author: the gsocp developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, build, ".*", "**.ipynb_checkpoints"]
bibtex_bibfiles: [book/references.bib]

execute:
  # A cache would not notice a change to the package.
  execute_notebooks: force
  run_in_temp: true
  timeout: 300
  stderr_output: remove

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

latex:
  use_jupyterbook_latex: false

html:
  home_page_in_navbar: true

launch_buttons:
  binderhub_url: ""
  colab_url: ""

sphinx:
  local_extensions:
    downloads: tools
    plain_markdown: tools
  recursive_update: true
  config:
    # Listed in full to leave out sphinx_thebe, which needs a network and breaks scripts when idle.
    extensions:
      - myst_nb
      - jupyter_book
      - downloads
      - plain_markdown
      - sphinx-mathjax-offline
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_design
      - sphinx_external_toc
      - sphinx_togglebutton
      - sphinxcontrib.bibtex
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [book.js]
    html_theme_options:
      # The default adds a second search bar, which breaks the menu on phones.
      navbar_persistent: []
    mathjax3_config:
      tex:
        # Let an unknown command be an error that a test can see.
        packages: {"[-]": [noundefined]}
    default_role: literal
    napoleon_use_ivar: true
    napoleon_attr_annotations: false
    numfig: false
    myst_heading_anchors: 3
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_render_markdown_format: myst
    nitpick_ignore_regex: [["py:.*", "(collections|matplotlib|np|numpy|sympy|typing)\\..*"]]
