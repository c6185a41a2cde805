"""The parts of the SimPy model, a file for each rule. `simpy_model.py` puts them together."""
