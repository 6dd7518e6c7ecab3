"""Where the stylesheets and scripts are."""

from pathlib import Path


def assets_folder() -> Path:
    """A wheel carries the assets inside the package; a checkout has them at its top."""
    here = Path(__file__).resolve().parent
    return here / "assets" if (here / "assets").is_dir() else here.parents[1] / "assets"
