"""Files in, checked tables out. Only this layer knows input units and spellings."""
