"""What share of small, deliberate faults the tests catch. Run it with `make mutants`.

`mutants` draws a seeded sample of faults, `tracing` records which tests reach each line, and
`trial` runs those tests against one fault in a copy of the checkout.
"""
