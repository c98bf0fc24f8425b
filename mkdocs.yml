site_name: polhode
site_dir: build/site
use_directory_urls: false # so that the site opens from the disk too
strict: true
hooks: [scripts/docs_front_page.py]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]

markdown_extensions:
  - admonition
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 4 }

plugins:
  - search

nav:
  - index.md
  - quickstart.md
  - glossary.md
  - Guides:
      - current-data.md
      - satellites.md
      - telescopes.md
      - gnss.md
      - estimation.md
      - library.md
      - from-astropy.md
      - from-skyfield.md
      - from-spice.md
      - ners.md
      - c-and-fortran.md
      - browser.md
      - server.md
      - operations.md
      - mirror.md
  - Explanations:
      - earth-rotation.md
      - time.md
      - forecast.md
      - harmonics.md
      - checks.md
      - relativity.md
  - Reference:
      - api.md
      - cli.md
      - web.md
      - conventions.md
      - delivery.md
      - formats.md
      - exports.md
      - message-format.md
      - benchmarks.md
      - upgrading.md
  - For contributors:
      - contributing.md
      - architecture.md
