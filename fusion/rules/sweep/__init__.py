"""The engine that counts and searches the settings of a rule."""
