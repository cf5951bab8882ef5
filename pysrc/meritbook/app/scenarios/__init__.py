"""What-if cases: changes to the inputs, solved side by side and compared with the unchanged case."""
