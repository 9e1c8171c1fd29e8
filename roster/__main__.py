"""Let `python -m roster` run the same commands as `wardroster`."""

from roster.site.cli import main

if __name__ == "__main__":
    main()
