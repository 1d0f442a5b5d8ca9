"""The commands of `dad`. Each imports its machinery when it runs, so that `--help` is instant."""
