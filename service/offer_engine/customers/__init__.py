"""Assignment of offers to customers, baselines and settlement."""
