"""API RP 581 Part 2 as functions of arrays. Nothing here reads a user's file or keeps state."""
