"""`python -m mouldtwin`."""

from mouldtwin.cli import main

if __name__ == "__main__":
    main()
