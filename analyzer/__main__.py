"""`python -m analyzer` is `flnet`, for a machine where scripts are not on the path."""

from analyzer.cli.main import main

raise SystemExit(main())
