"""What the end-to-end tests share: the program, its clients, and targets that misbehave."""
