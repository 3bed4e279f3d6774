"""The window's own menus, one file each. Every file has `install(shell)`."""
