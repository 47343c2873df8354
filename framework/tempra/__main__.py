"""`python -m tempra`."""

from tempra.cli._main import main

main()
