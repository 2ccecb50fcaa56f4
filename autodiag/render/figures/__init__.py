"""Many drawings on a page: equations as sums of diagrams, and booklets."""
