"""`python -m pitchprior` runs the `pitchprior` command."""

from pitchprior.cli import main

raise SystemExit(main())
