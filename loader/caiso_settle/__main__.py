"""`python -m caiso_settle`."""

from caiso_settle.cli import main

if __name__ == "__main__":
    main(prog_name="caiso-settle")
