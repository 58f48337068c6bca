"""The demo, and the sample catalogues and servers that it shares with the end-to-end tests."""
