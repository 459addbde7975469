import sys

from reservoir._cli.main import main

sys.exit(main())
