format: jb-book
root: book/index
parts:
  - caption: The paper's examples
    chapters:
      - file: book/examples/heat
      - file: book/examples/consumption
      - file: book/examples/degenerate
  - caption: Reference
    chapters:
      - file: book/reference/bibliography
