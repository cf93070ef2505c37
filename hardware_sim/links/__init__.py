"""How clients reach the instruments, and how that fails. It shares no code with the library's links."""
