"""`python -m tsdash` is the `tsdash` command."""

from tsdash.cli import main

if __name__ == "__main__":
    main()
