"""From a batch of fits to what a run stores: shifts with their observed sizes, and early warnings."""
