"""From results on random inputs to findings, by fitting a factor to each diagram."""
