"""The page's web server."""
