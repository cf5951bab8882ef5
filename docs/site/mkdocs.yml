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
