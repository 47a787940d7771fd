# The quick part of `make lint`, with the same tools. `make hooks` installs it.
exclude: ^tests/release/[0-9]
repos:
  - repo: local
    hooks:
      - id: clang-format
        name: clang-format
        language: system
        entry: clang-format -i
        files: \.[ch]pp$
      - id: ruff-check
        name: ruff check
        language: system
        entry: .venv/bin/ruff check --fix
        types_or: [python, pyi]
      - id: ruff-format
        name: ruff format
        language: system
        entry: .venv/bin/ruff format
        types_or: [python, pyi]
