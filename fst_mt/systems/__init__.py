"""Other addresses of a few names in `training`, `translating` and `moses`, which programs use."""
