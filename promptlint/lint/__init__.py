"""Running the rules: findings, suppressions, baselines, the index across files, and workers."""
