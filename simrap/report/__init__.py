"""Results as files: CSV, JSON, figures and the HTML page."""
