"""The jobs that a command or a notebook asks for. They print nothing."""
