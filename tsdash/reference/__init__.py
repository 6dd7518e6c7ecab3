"""What is known about countries and products, whatever the store holds."""
