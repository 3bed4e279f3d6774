"""The one compiled stepping kernel, which playback, searches and the command line all use."""
