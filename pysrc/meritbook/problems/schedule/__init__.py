"""`schedule`: unit commitment and economic dispatch. The rules are in docs/schedule.md."""
