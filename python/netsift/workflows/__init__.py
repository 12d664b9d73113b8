"""The one-call analyses behind the commands. Import them from `netsift`."""
