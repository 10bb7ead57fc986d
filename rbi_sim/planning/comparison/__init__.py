"""Strategies side by side, as the standard expects them to go and as they may really go."""
