site_name: Meritbook
docs_dir: ..
site_dir: ../../build/manual
# The Help button opens these pages from the disk, so links name their files and nothing is fetched.
use_directory_urls: false
exclude_docs: |
  /site/
  *.py
  __pycache__/
theme:
  name: readthedocs
  custom_dir: theme
  highlightjs: false
  navigation_depth: 2
extra_css: [manual.css]
hooks: [offline_search.py]
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn
nav:
  - Start:
      - Welcome: index.md
      - Install: install.md
      - Tutorial: tutorial.md
      - Working in Excel: excel.md
  - Questions:
      - Schedule: schedule.md
      - Size: size.md
      - Adequacy: adequacy.md
      - Expand: expand.md
      - Maintain: maintain.md
      - Mix: mix.md
      - Scenarios: scenarios.md
  - More on schedule:
      - units-and-reserves.md
      - markets.md
      - constraints.md
      - storage-and-lines.md
      - daily.md
      - long-horizons.md
  - Recipes:
      - recipes/daily-routine.md
      - recipes/trip.md
      - recipes/cost-your-schedule.md
      - recipes/downloaded-load.md
      - recipes/gas-utility.md
      - recipes/merchant-battery.md
      - recipes/year-to-week.md
      - recipes/many-cases.md
  - Your files:
      - workbooks.md
      - mapping.md
      - formats.md
      - results.md
      - reports.md
  - Reference:
      - columns.md
      - glossary.md
      - command-line.md
      - models.md
      - cluster.md
      - performance.md
  - For contributors:
      - contributing.md
      - internals/schedule.md
      - internals/grid.md
      - internals/size.md
      - internals/adequacy.md
      - internals/expand.md
      - internals/maintain.md
      - internals/mix.md
      - internals/excel.md
