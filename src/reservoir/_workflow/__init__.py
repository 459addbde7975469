"""What the Snakefile and its scripts need to plan and run jobs."""
