"""The configuration: its schema, and how a file and the environment become one."""
