"""The views and panes that suit any protocol. They touch only the shell and `jobs.browse`."""
