"""The files and runnable modules that the README, the manual and deploy/ tell their readers to use.

Other source files that the docs point to are left out, since only the names that `solver` exports are public Python.
"""

import re

_FILE = re.compile(r"\b(?:manage\.py|(?:benchmarks/wards|deploy|examples|scripts)/[-\w*]+\.\w+)")
_RUNNABLE_MODULE = re.compile(r"python3? -m ((?:benchmarks|roster|tests)[.\w]*)")


def read_documented_files(tree):
    """Return an entry for each such file, by its path in the tree."""
    documents = [tree / "README.md", *tree.glob("docs/**/*.md"), *tree.glob("deploy/*")]
    text = "\n".join(path.read_text(encoding="utf-8") for path in documents)
    entries = {}
    # The manual names the examples only by their folder.
    for pattern in ["examples/*.json", *_FILE.findall(text)]:
        for path in tree.glob(pattern):
            entries[path.relative_to(tree).as_posix()] = {}
    for module in _RUNNABLE_MODULE.findall(text):
        entries[f"python -m {module}"] = {"module": module}
    return entries
