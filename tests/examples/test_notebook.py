from pathlib import Path

import nbformat
from nbclient import NotebookClient

CHECK = """
assert littlewood == ca.solve(problem).protection_levels[0]
assert all(run.final.gap_closed > 0.5 for run in results.runs)
"""


def test_it_runs_and_its_learners_close_most_of_the_gap(tmp_path):
    notebook = nbformat.read(Path(__file__).parents[2] / "examples/littlewood_to_agent.ipynb", as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    notebook.cells.append(nbformat.v4.new_code_cell(CHECK))
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
