"""``python -m hotbox`` is the ``hotbox`` command."""

from hotbox.cli import main

main()
