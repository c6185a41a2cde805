"""CSV and XLSX files as people save them. What had to be assumed is noted, and what is ambiguous is refused."""
