"""Static checks that need more than one command."""
