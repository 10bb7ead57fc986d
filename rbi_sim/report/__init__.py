"""Results as files, pages and terminal text. Nothing here does engineering."""
