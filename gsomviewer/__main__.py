from gsomviewer.cli import main

raise SystemExit(main())
