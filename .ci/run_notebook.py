"""Run the gallery's notebook in a real kernel, in an empty folder. Keep it with `OUTPUT.ipynb`."""

import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient

TOUR = Path(__file__).parent.parent / "examples" / "gallery" / "tour.ipynb"


def main() -> None:
    notebook = nbformat.read(TOUR, as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    if any(cell.outputs for cell in cells):
        sys.exit(f"{TOUR}: clear its outputs")
    with tempfile.TemporaryDirectory() as folder:
        NotebookClient(notebook, timeout=300, resources={"metadata": {"path": folder}}).execute()
    for file in sys.argv[1:]:
        nbformat.write(notebook, file)
    # Jupyter goes on after an object has failed to display itself, and after a warning.
    outputs = [output for cell in cells for output in cell.outputs]
    if faults := [x for x in outputs if x.output_type == "error" or x.get("name") == "stderr"]:
        sys.exit(f"{TOUR}: {faults}")
    print(f"{len(cells)} cells ran.")


if __name__ == "__main__":
    main()
