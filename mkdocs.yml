site_name: ccts
site_description: Unit commitment under uncertain wind
site_dir: build/site
strict: true
use_directory_urls: false # So that the site opens from a folder too.
exclude_docs: |
  /generate/
  /images/*.py
  /site/*.py
  __pycache__/

theme:
  name: readthedocs
  highlightjs: false # It would come from another host.
  navigation_depth: 2
extra_css: [site/code.css, site/style.css]
hooks: [docs/site/hooks.py]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.arithmatex:
      generic: true
  - pymdownx.highlight:
      extend_pygments_lang: [{ name: sh, lang: text }] # Or case.json would show as a keyword.
  - pymdownx.superfences
  - toc:
      permalink: true
      # The anchors that repositories' viewers make.
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }

nav:
  - Start:
      - Home: index.md
      - Tutorial: tutorial.md
      - Recipes: recipes.md
      - Glossary: glossary.md
  - Build a case:
      - Importing: importing.md
      - PyPSA, pandapower and Egret: peers.md
      - Editing a case: editing.md
      - Units over time: units.md
      - Storage: storage.md
      - Line outages: outages.md
      - Wind from history: history.md
      - Wind files: wind-files.md
      - Tables: tables.md
  - Run a study:
      - Solving: solving.md
      - Redispatch: redispatch.md
      - Simulating: simulate.md
      - Rolling: rolling.md
      - Backtests: backtest.md
      - Reports: reports.md
      - Long runs: long-runs.md
      - Extending: extending.md
  - Method and evidence:
      - The model: model.md
      - The search: search.md
      - Certificate and bounds: certification.md
      - Bounds under redispatch: redispatch-bounds.md
      - Calibration on history: calibration.md
      - The paper: paper.md
      - Performance: performance.md
  - Reference:
      - Python reference: reference.md
      - Commands: commands.md
      - File formats: formats.md
      - Limits: limits.md
  - Contribute:
      - Architecture: architecture.md
      - Development: development.md
