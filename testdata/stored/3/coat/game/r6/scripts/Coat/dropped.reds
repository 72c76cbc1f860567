// only in 1.0
