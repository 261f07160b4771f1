site_name: Shad ABM
site_description: An agent-based model of American shad and river herring passing dams
use_directory_urls: false # The site then also opens from a folder, with no server.
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn
markdown_extensions:
  - tables
  - pymdownx.superfences
  - toc: { permalink: true }
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            # The studies get their shared arguments as they load, so reading the source would miss them.
            force_inspection: true
            show_root_heading: true
            show_source: false
            show_bases: false
            heading_level: 3
            separate_signature: true
            docstring_section_style: list
            docstring_options: { warnings: false }
nav:
  - index.md
  - tutorial.md
  - Running the model:
      - usage.md
      - outputs.md
      - scenarios.md
      - climate.md
      - parameters.md
      - shadia.md
  - Your river and its fish:
      - own-river.md
      - river-file.md
      - rivers.md
      - species.md
      - tables.md
      - gauges.md
      - counts.md
      - fitting.md
      - fishways.md
      - works.md
  - Answering questions:
      - standard.md
      - tags.md
      - studies.md
      - sweeps.md
      - plans.md
      - reports.md
  - In the browser:
      - app.md
      - teaching.md
  - Companion models:
      - stocking.md
      - coast.md
      - salmon.md
      - larvae.md
  - Trusting it:
      - validation.md
      - model.md
      - performance.md
  - Look up:
      - glossary.md
      - reference.md
      - upgrading.md
      - citing.md
