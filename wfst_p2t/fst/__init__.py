"""Arrays to and from OpenFst."""
