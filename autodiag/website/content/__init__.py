"""What the site holds: which diagrams stand where, their pictures, and how they are related."""
