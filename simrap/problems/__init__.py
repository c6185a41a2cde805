"""Any model through the pipeline: its runs, their metamodels, its optimum, and the checks of a researcher."""
