"""From a config to stored runs: config, plan, workers, store."""
