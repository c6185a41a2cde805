"""The jobs that users ask for. Each joins the packages below it."""
