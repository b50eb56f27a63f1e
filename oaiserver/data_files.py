"""Where the shipped mappings and ontologies are: inside a wheel, or at the top of a checkout."""

from pathlib import Path

PACKAGE = Path(__file__).parent
_ROOT = PACKAGE / "bundled" if (PACKAGE / "bundled").is_dir() else PACKAGE.parent

MAPPINGS = _ROOT / "mappings"
ONTOLOGIES = _ROOT / "ontologies"
SAMPLE = PACKAGE / "sample"
QUERIES = PACKAGE / "queries"
