"""Many runs: their design, the workers that do them, their estimates and their store."""
