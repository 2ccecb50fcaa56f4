"""The site's pages and downloads, filled in from its content."""
