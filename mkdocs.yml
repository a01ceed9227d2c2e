site_name: buildingreduce
site_description: Reduce a building's thermal model to a small floorplan with a measured error
strict: true
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, navigation.footer]
plugins:
  - search
  - mkdocs-jupyter:
      include: ["*.ipynb"]
      execute: true
      allow_errors: false
      cache: false
      include_source: true
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            heading_level: 3
            inherited_members: true
            filters: ["!^_"]
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false
markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Overview: index.md
  - getting-started.md
  - Worked notebook: notebook.ipynb
  - Import or write:
      - importing.md
      - importing-gbxml.md
      - room-schedule.md
      - floorplan-format.md
      - operation.md
      - weather.md
      - checking.md
  - Validate:
      - simulate.md
      - inputs.md
      - validate.md
      - logs.md
  - Reduce:
      - zoning.md
      - method.md
      - gramian-method.md
      - results.md
  - Calibrate:
      - calibrate.md
  - Control:
      - control.md
      - tutorial.md
  - Export:
      - export.md
  - Reference:
      - commands.md
      - python-api.md
      - reference.md
      - benchmarks.md
      - tables.md
      - output.md
      - uses.md
      - physics.md
      - passive-networks.md
      - gramian-bound.md
      - glossary.md
      - changelog.md
      - development.md
