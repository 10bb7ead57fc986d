"""What planning does differently for storage tanks: their entries, and a search of their own."""
