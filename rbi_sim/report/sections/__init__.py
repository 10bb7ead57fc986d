"""The sections of the page, each as a list of blocks for the template to lay out."""
