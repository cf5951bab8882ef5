"""The linear model: what is built (`investment`), how a year runs (`operation`), and both as one."""
