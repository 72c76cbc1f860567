// new in 1.1
