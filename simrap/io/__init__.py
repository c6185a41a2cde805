"""Reading what users write: study files and run sheets."""
