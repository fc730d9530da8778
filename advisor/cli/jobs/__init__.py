"""The service's worker process (`advisor.service.worker` starts it), and the jobs that it does."""
