"""The plan, the workers, the cluster and the estimates."""
