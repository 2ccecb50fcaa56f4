"""Writing the site's folder safely, checking its links, and reusing what an earlier build wrote."""
