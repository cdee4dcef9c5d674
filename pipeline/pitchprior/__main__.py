"""`python -m pitchprior` is the `pitchprior` command."""

from pitchprior.cli import main

raise SystemExit(main())
