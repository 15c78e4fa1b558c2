"""Makes `python3 -m bdnk_tools` the bdnk-tools command."""
import sys

from .cli import main

sys.exit(main())
