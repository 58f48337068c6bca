"""Development tools: the demo, the test runner and the static checks."""
