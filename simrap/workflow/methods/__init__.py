"""The ways to find a front. Each is a module with `search(job) -> Found`, named after its value of `method`."""
