"""What it takes to run api581-engine, an independent implementation, beside ours."""
