"""What `./run fresh` runs on a bare Debian."""
