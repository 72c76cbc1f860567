// the first hat
