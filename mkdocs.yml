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
  - Library:
      - library.md
      - api.md
      - time.md
      - cli.md
      - conventions.md
      - delivery.md
      - formats.md
      - checks.md
      - exports.md
      - relativity.md
      - benchmarks.md
  - Server:
      - server.md
      - operations.md
      - web.md
      - forecast.md
      - message-format.md
  - Other tools:
      - ners.md
      - from-astropy.md
      - from-skyfield.md
      - from-spice.md
  - architecture.md
