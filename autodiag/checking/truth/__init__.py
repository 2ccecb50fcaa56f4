"""What is right: random inputs, the diagrams as numbers, and the forms that a right result may take."""
