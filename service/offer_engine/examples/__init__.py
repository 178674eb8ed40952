"""The example day, and made-up customers for trying the product."""
