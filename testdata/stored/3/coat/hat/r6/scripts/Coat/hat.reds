// the second hat
