"""`python -m simrap` is the `simrap` command."""

from simrap.cli import main

if __name__ == "__main__":
    main()
